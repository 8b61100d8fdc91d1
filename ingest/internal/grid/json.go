package grid

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// A member is a key of an object, or the position in an array, with its value.
type member struct {
	key   string
	value json.RawMessage
}

// members goes through a valid object or array in order, which decoding into a map would lose.
func members(container []byte) iter.Seq[member] {
	return func(yield func(member) bool) {
		decoder := json.NewDecoder(bytes.NewReader(container))
		if opening, _ := decoder.Token(); opening != json.Delim('{') && opening != json.Delim('[') {
			return
		}
		for i := 0; decoder.More(); i++ {
			m := member{key: strconv.Itoa(i)}
			if container[0] == '{' {
				key, _ := decoder.Token()
				m.key, _ = key.(string)
			}
			if decoder.Decode(&m.value) != nil || !yield(m) {
				return
			}
		}
	}
}

// put gives a cell the member's value. A key may be repeated, but not contradicted.
func (m member) put(into *Cell) error {
	cell := jsonCell(m.value)
	if !into.Empty() && *into != cell {
		return fmt.Errorf("the key %.40q appears twice in one object, with two values", m.key)
	}
	*into = cell
	return nil
}

func jsonCell(value json.RawMessage) Cell {
	var s string
	if json.Unmarshal(value, &s) == nil { // null too
		return text(s)
	}
	if number, err := strconv.ParseFloat(string(value), 64); err == nil {
		return Cell{Text: string(value), Number: number, Numeric: true}
	}
	return Cell{Text: string(value)}
}

func openJSON(data []byte, name string) ([]*Table, error) {
	warning := ""
	if !utf8.Valid(data) {
		data, _ = charmap.Windows1252.NewDecoder().Bytes(data) // which takes any byte
		warning = name + " is not UTF-8 and is read as Windows-1252; if its names look wrong, save it as UTF-8"
	}
	document, err := oneDocument(data)
	if err != nil {
		return nil, err
	}
	rows, err := jsonRows(document)
	if err != nil {
		return nil, err
	}
	line := -1
	return []*Table{{File: name, Format: JSON, Decimal: '.', warning: func() string { return warning }, next: func() ([]Cell, int, error) {
		cells, err := rows()
		if line++; err != nil && !errors.Is(err, io.EOF) {
			err = damaged(name, fmt.Errorf("in record %d, %w", line, err))
		}
		return cells, line, err
	}}}, nil
}

// oneDocument checks the syntax, and makes an array of a file that has one record on each line.
func oneDocument(data []byte) ([]byte, error) {
	var documents [][]byte
	for decoder := json.NewDecoder(bytes.NewReader(data)); ; {
		var document json.RawMessage
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			break
		}
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return nil, fmt.Errorf("on line %d, %w", 1+bytes.Count(data[:min(int(syntax.Offset), len(data))], []byte("\n")), err)
		} else if err != nil {
			return nil, errors.New("the JSON is cut short")
		}
		documents = append(documents, document)
	}
	if len(documents) == 1 {
		return documents[0], nil
	}
	return slices.Concat([]byte("["), bytes.Join(documents, []byte(",")), []byte("]")), nil
}

// A rowSource returns the header, then each row, then [io.EOF].
type rowSource func() ([]Cell, error)

func listed(rows [][]Cell) rowSource {
	return func() (row []Cell, err error) {
		if len(rows) == 0 {
			return nil, io.EOF
		}
		row, rows = rows[0], rows[1:]
		return row, nil
	}
}

// jsonRows finds the table: an array of records or of rows, an object that wraps one, or an object of columns.
func jsonRows(document []byte) (rowSource, error) {
	if document[0] == '[' {
		if rows, ok := agregadosRows(document); ok {
			return listed(rows), nil
		}
		return recordRows(document, nil)
	}
	fields := slices.Collect(members(document))
	find := func(key string) []byte {
		if i := slices.IndexFunc(fields, func(m member) bool { return m.key == key }); i >= 0 {
			return fields[i].value
		}
		return nil
	}
	if next := find("@odata.nextLink"); jsonCell(next).Text != "" {
		return nil, errors.New("it is one page of a reply, and links to the next")
	}
	for _, field := range fields {
		if field.value[0] != '[' {
			continue
		}
		items, nested := 0, false
		for item := range members(field.value) {
			items, nested = items+1, item.value[0] == '{' || item.value[0] == '['
		}
		if count, err := strconv.Atoi(string(find("count"))); err == nil && nested && count > items {
			return nil, fmt.Errorf("it is one page of a reply, with %d of %d records", items, count)
		}
		if nested {
			return recordRows(field.value, find("columns"))
		}
	}
	return columnRows(fields)
}

// recordRows reads the array twice, since a record may leave out a key whose value is missing.
func recordRows(array, columns []byte) (rowSource, error) {
	var header []Cell
	position := map[string]int{}
	for record := range members(array) {
		for field := range members(record.value) {
			if _, known := position[field.key]; !known {
				position[field.key] = len(position)
				if record.value[0] == '{' {
					header = append(header, text(field.key))
				}
			}
			if len(position) > maxColumns {
				return nil, errColumns
			}
		}
	}
	for column := range members(columns) {
		header = append(header, jsonCell(column.value))
	}
	decoder, begun := json.NewDecoder(bytes.NewReader(array)), false
	return func() ([]Cell, error) {
		if !begun {
			_, err := decoder.Token()
			begun = true
			return header, err
		}
		if !decoder.More() {
			return nil, io.EOF
		}
		var record json.RawMessage
		err := decoder.Decode(&record)
		row := make([]Cell, len(position))
		for field := range members(record) {
			if err := field.put(&row[position[field.key]]); err != nil {
				return nil, err
			}
		}
		return row, err
	}, nil
}

// columnRows reads an object of columns, each an array or an object. Their keys make a first column.
func columnRows(columns []member) (rowSource, error) {
	const mostCells = 50_000_000
	if len(columns) > maxColumns {
		return nil, errColumns
	}
	rows, position := [][]Cell{make([]Cell, 1+len(columns))}, map[string]int{}
	first, length := "", 0 // of the first array
	for j, column := range columns {
		rows[0][1+j] = text(column.key)
		n := 0
		for cell := range members(column.value) {
			n++
			if position[cell.key] == 0 {
				position[cell.key], rows = len(rows), append(rows, make([]Cell, 1+len(columns)))
				rows[len(rows)-1][0] = text(cell.key)
			}
			if len(rows)*len(columns) > mostCells {
				return nil, TooLarge(MaxWhole)
			}
			if err := cell.put(&rows[position[cell.key]][1+j]); err != nil {
				return nil, err
			}
		}
		switch {
		case column.value[0] != '[' || n == 0:
		case length == 0:
			first, length = column.key, n
		case n != length: // so nothing says which values go together
			return nil, fmt.Errorf("the column %.40q has %d values, and %.40q has %d", first, length, column.key, n)
		}
	}
	return listed(rows), nil
}
