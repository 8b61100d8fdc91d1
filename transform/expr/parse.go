package expr

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"math"
	"strconv"
	"strings"
)

// An UnknownWordError reports a function or a method that does not exist.
type UnknownWordError struct {
	What, Word string
	Valid      []string
}

func (e *UnknownWordError) Error() string { return fmt.Sprintf("unknown %s %q", e.What, e.Word) }

const nameHint = `write series("…") for a name that is not a plain word`

// maxLength bounds the source text, and with it the depth of the tree.
const maxLength = 10_000

// Parse reads an expression that names no settings.
func Parse(source string) (*Expr, error) { return Dialect{}.Parse(source) }

// Parse reads an expression.
func (d Dialect) Parse(source string) (*Expr, error) {
	if len(source) > maxLength {
		return nil, fmt.Errorf("the expression is longer than %d characters; shorten it", maxLength)
	}
	source = strings.NewReplacer("\r", " ", "\n", " ").Replace(source)
	tree, err := parser.ParseExpr(source)
	var syntax scanner.ErrorList
	if errors.As(err, &syntax) {
		return nil, fmt.Errorf("cannot read %q at character %d: %s; check its brackets and commas, or %s",
			source, syntax[0].Pos.Column, syntax[0].Msg, nameHint)
	}
	if err != nil {
		return nil, err
	}
	if hasComment(source) {
		return nil, fmt.Errorf("cannot read %q: // and /* are not operators; divide with /", source)
	}
	e, err := d.build(tree)
	if err == nil && e.constant {
		return nil, fmt.Errorf("%q is a number and names no series; %s", source, nameHint)
	}
	return e, err
}

// hasComment finds what Go's parser would skip in silence, as in "a // b".
func hasComment(source string) bool {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(source)), []byte(source), nil, scanner.ScanComments)
	for {
		if _, tok, _ := s.Scan(); tok == token.COMMENT || tok == token.EOF {
			return tok == token.COMMENT
		}
	}
}

func (d Dialect) build(tree ast.Expr) (*Expr, error) {
	switch t := tree.(type) {
	case *ast.ParenExpr:
		return d.build(t.X)
	case *ast.Ident:
		if t.Name == d.word {
			return d.meaning, nil
		}
		return leaf(t.Name), nil
	case *ast.BasicLit:
		value, err := strconv.ParseFloat(t.Value, 64)
		if err != nil {
			return nil, fmt.Errorf("%s is not a number or a series; %s", t.Value, nameHint)
		}
		return number(value)
	case *ast.UnaryExpr:
		x, err := d.build(t.X)
		if err != nil || t.Op == token.ADD {
			return x, err
		}
		if t.Op != token.SUB {
			return nil, unknownOperator(t.Op)
		}
		return binary(token.MUL, &Expr{text: "-1", constant: true, value: -1}, x)
	case *ast.BinaryExpr:
		x, err := d.build(t.X)
		if err != nil {
			return nil, err
		}
		y, err := d.build(t.Y)
		if err != nil {
			return nil, err
		}
		return binary(t.Op, x, y)
	case *ast.CallExpr:
		if name, ok := t.Fun.(*ast.Ident); ok && !t.Ellipsis.IsValid() {
			return buildCall(call{d, name.Name, t.Args})
		}
	}
	return nil, fmt.Errorf("only names, numbers, + - * / and functions may be used; %s", nameHint)
}

func unknownOperator(op token.Token) error {
	return fmt.Errorf("%s is not an operator; use + - * or /, or %s", op, nameHint)
}

func leaf(name string) *Expr {
	if token.IsIdentifier(name) {
		return &Expr{text: name, name: name}
	}
	return &Expr{text: fmt.Sprintf("series(%q)", name), name: name}
}

func number(value float64) (*Expr, error) {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil, errors.New("its numbers give no finite value; look for a division by zero")
	}
	return &Expr{text: strconv.FormatFloat(value, 'g', -1, 64), constant: true, value: value}, nil
}
