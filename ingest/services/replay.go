package services

import (
	"archive/tar"
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/vindima/vindima/ingest/internal/web"
)

// refusals are how services ask for a request to be made another way. A payload has no
// refusals, so a request that it lacks must have met one of these.
var refusals = map[string][]web.Reply{
	"sgs":       {{Status: http.StatusNotAcceptable}, {Status: http.StatusNotModified}},
	"sidra":     {{Status: http.StatusBadRequest, Body: []byte("excedeu o limite")}},
	"agregados": {{Status: http.StatusInternalServerError}},
}

// Replay is [Client.Fetch] on what [Result.WritePayload] wrote, with no network. The request's source
// must have one service, as [Source.Via] leaves it, and address is the result's URL.
func Replay(ctx context.Context, r Request, address string, payload []byte) (Result, error) {
	if len(r.Source.source.Routes) != 1 {
		return Result{}, fmt.Errorf("%s does not come from that service", r.Source)
	}
	route, replies := r.Source.source.Routes[0], readPayload(address, payload)
	var failure error
	for _, refusal := range append(slices.Clone(refusals[route.Service]), web.Reply{}) {
		result, err := fetchBy(ctx, &recording{slices.Clone(replies), refusal}, route, r)
		if failure = cmp.Or(failure, err); err == nil {
			return result, nil
		}
	}
	return Result{}, failure
}

func readPayload(address string, payload []byte) (replies []web.Reply) {
	archive := tar.NewReader(bytes.NewReader(payload))
	for {
		header, err := archive.Next()
		if err != nil {
			break
		}
		body, _ := io.ReadAll(archive) // one that is cut short is then refused as a reply would be
		replies = append(replies, web.Reply{URL: header.PAXRecords["comment"], Status: http.StatusOK, Body: body})
	}
	if len(replies) == 0 {
		return []web.Reply{{URL: address, Status: http.StatusOK, Body: payload}}
	}
	return replies
}

// A recording answers each request with the first unused reply from the same address.
type recording struct {
	replies []web.Reply
	refusal web.Reply
}

func (r *recording) Do(_ context.Context, request web.Request, judge func(web.Reply) error) (web.Reply, error) {
	asked, err := url.Parse("http://host" + request.Path)
	if err != nil {
		return web.Reply{}, err
	}
	reply := r.refusal
	if i := slices.IndexFunc(r.replies, func(kept web.Reply) bool { return strings.HasSuffix(kept.URL, asked.RequestURI()) }); i >= 0 {
		reply = r.replies[i]
		r.replies = slices.Delete(r.replies, i, i+1)
	} else if reply.Status == 0 {
		return reply, fmt.Errorf("the payload has no reply to %s", request.Path)
	}
	return reply, judge(reply)
}
