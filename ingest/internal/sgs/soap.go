package sgs

import (
	"bytes"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html/charset"

	"github.com/vindima/vindima/ingest/internal/dating"
	"github.com/vindima/vindima/ingest/internal/source"
	"github.com/vindima/vindima/ingest/internal/web"
	"github.com/vindima/vindima/series"
)

func soapRequest(operation, arguments string) web.Request {
	const envelope = `<?xml version="1.0" encoding="utf-8"?>
<soapenv:Envelope xmlns:soapenv="http://schemas.xmlsoap.org/soap/envelope/" xmlns:soapenc="http://schemas.xmlsoap.org/soap/encoding/"` +
		` xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:sgs="http://publico.ws.servico.sgs.bcb.gov.br">` +
		`<soapenv:Body><sgs:%[1]s soapenv:encodingStyle="http://schemas.xmlsoap.org/soap/encoding/">%[2]s</sgs:%[1]s></soapenv:Body></soapenv:Envelope>`
	return web.Request{Path: "/wssgs/services/FachadaWSSGS", Envelope: fmt.Appendf(nil, envelope, operation, arguments)}
}

// unwrap decodes the document that a reply holds as escaped text.
func unwrap[T any](reply web.Reply) (document T, err error) {
	var envelope struct {
		Body struct {
			Fault    string `xml:"Fault>faultstring"`
			Response struct {
				Return string `xml:",any"`
			} `xml:",any"`
		}
	}
	outer := xml.NewDecoder(bytes.NewReader(reply.Text()))
	outer.CharsetReader = charset.NewReaderLabel
	malformed := outer.Decode(&envelope)
	if _, complaint, refused := strings.Cut(envelope.Body.Fault, "SGSNegocioException: "); refused {
		return document, fmt.Errorf("it answers %.160q", complaint)
	} else if envelope.Body.Fault != "" {
		return document, web.Again(fmt.Errorf("it answers with the fault %.160q", envelope.Body.Fault))
	}
	if err := reply.Failure(); err != nil {
		return document, err
	}
	// The inner document declares ISO-8859-1, but the outer one has made it UTF-8 already.
	inner := xml.NewDecoder(strings.NewReader(envelope.Body.Response.Return))
	inner.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	inner.Strict = false // titles have bare ampersands
	if malformed != nil || inner.Decode(&document) != nil {
		return document, reply.Unexpected()
	}
	return document, nil
}

type item struct {
	Date    string  `xml:"DATA"`
	End     string  `xml:"DATAFIM"`
	Value   *string `xml:"VALOR"`
	Blocked bool    `xml:"BLOQUEADO"`
}

type soapSeries struct {
	Series []struct {
		ID    code   `xml:"ID,attr"`
		Items []item `xml:"ITEM"`
	} `xml:"SERIE"`
}

func (c code) fetchSOAP(ctx context.Context, call *source.Call) (series.Series, error) {
	request := soapRequest("getValoresSeriesXML", fmt.Sprintf(
		`<in0 xsi:type="soapenc:Array" soapenc:arrayType="xsd:long[1]"><item xsi:type="xsd:long">%d</item></in0>`+
			`<in1 xsi:type="xsd:string">%s</in1><in2 xsi:type="xsd:string">%s</in2>`, c, dayFirst(beginning), dayFirst(call.Today)))
	var document soapSeries
	_, err := call.Get(ctx, request, func(reply web.Reply) (err error) {
		document, err = unwrap[soapSeries](reply)
		return err
	})
	switch {
	case err != nil:
		return series.Series{}, err
	case len(document.Series) == 0:
		return series.Series{}, source.ErrEmpty
	case len(document.Series) > 1 || document.Series[0].ID != c:
		return series.Series{}, fmt.Errorf("the reply is for series %d", document.Series[len(document.Series)-1].ID)
	}
	return fromItems(document.Series[0].Items, call)
}

var partOfYear = regexp.MustCompile(`^\s*(?:(\d\d?)/)?(\d{4})\s*$`)

// fromItems gives each item the day that JSON would, so that both routes end in the same code.
// Its date is a day, a year, or a number and a year. How quarters are numbered is
// not known, so they may be 1 to 4 or go by a month.
func fromItems(items []item, call *source.Call) (series.Series, error) {
	numbers := make([]dating.Numbered, len(items))
	for i, it := range items {
		if match := partOfYear.FindStringSubmatch(it.Date); match != nil {
			numbers[i].N, _ = strconv.Atoi(cmp.Or(match[1], "1"))
			numbers[i].Year, _ = strconv.Atoi(match[2])
		}
	}
	numbering := dating.Numbering(numbers)
	if numbering == 0 && call.Held.Frequency() == series.Quarterly && slices.ContainsFunc(numbers, func(x dating.Numbered) bool { return x.N == 2 }) {
		numbering = series.Quarterly
	}
	rows := make([]row, len(items))
	for i, it := range items {
		rows[i] = row{Data: it.Date, DataFim: it.End}
		if p := numbers[i].Period(cmp.Or(numbering, series.Monthly)); !p.IsZero() {
			rows[i].Data = dayFirst(p.FirstDay())
		}
		if it.Blocked {
			rows[i].Valor = []byte("null")
		} else if it.Value != nil {
			rows[i].Valor = strconv.AppendQuote(nil, *it.Value)
		}
	}
	values, err := byDay(rows, call)
	if err != nil {
		return series.Series{}, err
	}
	return call.FromDays(values)
}

func (c code) title(ctx context.Context, host *web.Host) (title string, err error) {
	request := soapRequest("getUltimoValorXML", fmt.Sprintf(`<in0 xsi:type="xsd:long">%d</in0>`, c))
	request.Once = true
	_, err = host.Do(ctx, request, func(reply web.Reply) error {
		document, err := unwrap[struct {
			Nested string `xml:"SERIE>NOME"`
			Direct string `xml:"NOME"`
		}](reply)
		if title = cmp.Or(document.Nested, document.Direct); err == nil && title == "" {
			return errors.New("the reply has no title")
		}
		return err
	})
	return title, err
}
