package publish

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/pqarrow"
)

// A recordWriter is a file of either format.
type recordWriter interface {
	Write(arrow.Record) error
	Close() error
}

// WriteParquet writes the named columns as text and the others as float64. An unknown value is null.
func (t Table) WriteParquet(w io.Writer, text ...string) error {
	schema := t.schema(text)
	// The library's default calls the root repeated, and some readers then take every column for a list.
	options := []parquet.WriterProperty{parquet.WithCompression(compress.Codecs.Snappy), parquet.WithRootRepetition(parquet.Repetitions.Required)}
	for _, name := range t.Columns {
		if !slices.Contains(text, name) { // figures seldom repeat, and looking each up would be most of the work
			options = append(options, parquet.WithDictionaryFor(name, false))
		}
	}
	properties := parquet.NewWriterProperties(options...)
	file, err := pqarrow.NewFileWriter(schema, &appender{Writer: w}, properties, pqarrow.DefaultWriterProps())
	if err != nil {
		return err
	}
	return t.writeRecords(file, schema)
}

// WriteArrow writes an Arrow IPC file, which is also Feather, with the types of [Table.WriteParquet].
func (t Table) WriteArrow(w io.Writer, text ...string) error {
	schema := t.schema(text)
	file, err := ipc.NewFileWriter(&appender{Writer: w}, ipc.WithSchema(schema), ipc.WithLZ4())
	if err != nil {
		return err
	}
	return t.writeRecords(file, schema)
}

// An appender can say where it is, which is all that the Arrow writer seeks for. It has no Close for the Parquet writer to call.
type appender struct {
	io.Writer
	offset int64
}

func (a *appender) Write(p []byte) (int, error) {
	n, err := a.Writer.Write(p)
	a.offset += int64(n)
	return n, err
}

func (a *appender) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return a.offset, nil
}

func (t Table) schema(text []string) *arrow.Schema {
	fields := make([]arrow.Field, len(t.Columns))
	for i, name := range t.Columns {
		if fields[i] = (arrow.Field{Name: name, Type: arrow.PrimitiveTypes.Float64, Nullable: true}); slices.Contains(text, name) {
			fields[i].Type = arrow.BinaryTypes.String
		}
	}
	return arrow.NewSchema(fields, nil)
}

// recordCells is the size of a record batch, and of a row group.
const recordCells = 1 << 18

func (t Table) writeRecords(file recordWriter, schema *arrow.Schema) error {
	builder := array.NewRecordBuilder(memory.DefaultAllocator, schema)
	cells := 0
	flush := func() error {
		record := builder.NewRecord()
		for i, column := range record.Columns() { // the next batch will be about as large
			builder.Field(i).Reserve(column.Len())
			if words, isText := column.(*array.String); isText {
				builder.Field(i).(*array.StringBuilder).ReserveData(len(words.ValueBytes()) * 9 / 8)
			}
		}
		cells = 0
		return file.Write(record)
	}
	for row := range t.Rows {
		for i, cell := range row {
			column := builder.Field(i)
			switch words, isText := column.(*array.StringBuilder); {
			case cell == Cell{}:
				column.AppendNull()
			case isText:
				words.Append(cell.String())
			case cell.numeric:
				column.(*array.Float64Builder).Append(cell.number)
			default:
				return fmt.Errorf("the column %s is for numbers, and has the text %q", t.Columns[i], cell.text)
			}
		}
		if cells += len(row); cells >= recordCells {
			if err := flush(); err != nil {
				return err
			}
		}
	}
	if cells > 0 {
		if err := flush(); err != nil {
			return err
		}
	}
	return file.Close()
}
