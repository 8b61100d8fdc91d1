package grid

import (
	"bytes"
	"strings"

	"github.com/vindima/vindima/ingest/internal/ibge"
)

// agregadosRows lays out a saved reply of IBGE's Agregados as SIDRA would, if the document is one.
func agregadosRows(document []byte) ([][]Cell, bool) {
	if !bytes.Contains(document[:min(len(document), 4096)], []byte(`"resultados"`)) {
		return nil, false
	}
	values, err := ibge.ParseAgregados(document)
	rows := [][]Cell{{{Text: "Local"}, {Text: "Variável"}, {Text: "Categoria"}, {Text: "Unidade de Medida"}, {Text: "Período"}, {Text: "Valor"}}}
	for _, v := range values {
		var categories []string
		for _, category := range v.Categories {
			categories = append(categories, category.Name)
		}
		rows = append(rows, []Cell{
			text(v.Place.Name), text(v.Variable.Name), text(strings.Join(categories, " - ")), text(v.Unit), text(v.Period), text(v.Value),
		})
	}
	return rows, err == nil
}
