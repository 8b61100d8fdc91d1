package grid

import (
	"context"
	"errors"
	"io"
	"math"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/pqarrow"
)

// A wary allocator refuses the sizes that a damaged file asks for, which would end the process.
type wary struct{ memory.GoAllocator }

func (a *wary) Allocate(size int) []byte { return a.Reallocate(size, nil) }

func (a *wary) Reallocate(size int, b []byte) []byte {
	const most = 1 << 30
	if size > most {
		panic(TooLarge(most)) // the interface has no errors; survive makes it one
	}
	return a.GoAllocator.Reallocate(size, b)
}

func openParquet(data *io.SectionReader, name string) ([]*Table, error) {
	allocator := &wary{}
	source, err := file.NewParquetReader(data, file.WithReadProps(parquet.NewReaderProperties(allocator)))
	if err != nil {
		return nil, err
	}
	if source.MetaData().Schema.NumColumns() > maxColumns {
		return nil, errColumns
	}
	batch := max(1, 256<<10/max(1, source.MetaData().Schema.NumColumns()))
	reader, err := pqarrow.NewFileReader(source, pqarrow.ArrowReadProperties{BatchSize: int64(batch)}, allocator)
	if err != nil {
		return nil, err
	}
	records, err := reader.GetRecordReader(context.Background(), nil, nil)
	if err != nil {
		return nil, err
	}
	left := source.NumRows()
	return columnar(name, records.Schema(), func() (arrow.Record, error) {
		record, err := records.Read()
		if record != nil {
			left -= record.NumRows()
		} else if left != 0 && (err == nil || errors.Is(err, io.EOF)) {
			err = errors.New("it has not the number of rows that it declares") // the library takes a bad page for the end
		}
		return record, err
	}), nil
}

func openArrowFile(data *io.SectionReader, name string) ([]*Table, error) {
	records, err := ipc.NewFileReader(data, ipc.WithAllocator(&wary{}))
	if err != nil {
		return nil, err
	}
	return columnar(name, records.Schema(), records.Read), nil
}

func openArrowStream(data *io.SectionReader, name string) ([]*Table, error) {
	end := make([]byte, 8)
	if _, err := data.ReadAt(end, data.Size()-8); err != nil || string(end) != "\xFF\xFF\xFF\xFF\x00\x00\x00\x00" {
		return nil, errors.New("the stream has no end mark")
	}
	records, err := ipc.NewReader(data, ipc.WithAllocator(&wary{}))
	if err != nil {
		return nil, err
	}
	return columnar(name, records.Schema(), records.Read), nil
}

func columnar(name string, schema *arrow.Schema, read func() (arrow.Record, error)) []*Table {
	cells := make([]Cell, schema.NumFields())
	var record arrow.Record
	line, row := -1, 0
	next := func() (_ []Cell, _ int, err error) {
		if line++; line == 0 {
			for i, field := range schema.Fields() {
				cells[i] = text(field.Name)
			}
			return cells, 0, nil
		}
		for row++; record == nil || row >= int(record.NumRows()); row = 0 {
			if record, err = read(); err != nil && !errors.Is(err, io.EOF) {
				return nil, 0, damaged(name, err)
			} else if record == nil {
				return nil, 0, io.EOF
			}
		}
		for i, column := range record.Columns() {
			cells[i] = arrowCell(column, row)
		}
		return cells, line, nil
	}
	return []*Table{{File: name, Format: Columnar, Decimal: '.', next: next}}
}

func arrowCell(column arrow.Array, i int) Cell {
	if column.IsNull(i) {
		return Cell{}
	}
	switch values := column.(type) {
	case *array.Dictionary:
		return arrowCell(values.Dictionary(), values.GetValueIndex(i))
	case *array.Binary:
		return text(string(values.Value(i)))
	case *array.Float64:
		return float(values.Value(i))
	case *array.Date32:
		return date(values.Value(i).ToTime())
	case *array.Date64:
		return date(values.Value(i).ToTime())
	case *array.Timestamp:
		if inZone, err := values.DataType().(*arrow.TimestampType).GetToTimeFunc(); err == nil {
			return date(inZone(values.Value(i)))
		}
	}
	// By way of its text, the float32 nearest to 0.1 is 0.1.
	if id := column.DataType().ID(); arrow.IsInteger(id) || arrow.IsFloating(id) || arrow.IsDecimal(id) {
		if value, err := strconv.ParseFloat(column.ValueStr(i), 64); err == nil {
			return float(value)
		}
	}
	return text(column.ValueStr(i))
}

// float takes NaN for a missing value, as pandas does.
func float(value float64) Cell {
	if math.IsNaN(value) {
		return Cell{}
	}
	return stored(value, false, false)
}
