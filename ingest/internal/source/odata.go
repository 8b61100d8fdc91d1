package source

import (
	"cmp"
	"context"

	"github.com/vindima/vindima/ingest/internal/web"
)

// OData returns the rows of one reply from an OData service. If the service links to further rows, the
// reply is cut short, unless it has the pageSize that was asked for. pageSize is 0 if all were asked for.
func OData[Row any](ctx context.Context, call *Call, path string, pageSize int) (rows []Row, reply web.Reply, err error) {
	reply, err = call.Get(ctx, web.Request{Path: path}, func(reply web.Reply) error {
		document, err := web.JSON[struct {
			Value *[]Row
			Next  string `json:"@odata.nextLink"`
		}](reply)
		if err != nil || document.Value == nil {
			return cmp.Or(err, reply.Unexpected())
		}
		if full := pageSize > 0 && len(*document.Value) == pageSize; document.Next != "" && !full {
			return reply.Unexpected()
		}
		rows = *document.Value
		return nil
	})
	return rows, reply, err
}
