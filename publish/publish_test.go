package publish

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/testkit"
)

func TestEveryFormatKeepsTextAsTextAndNaNOut(t *testing.T) {
	table := TableOf("name,value", [][]Cell{
		{Text("=1+1"), Number(math.NaN())}, {Text("a,\"b\"\x1b"), Number(math.Inf(-1))},
		{Text("'-x"), Number(-1.23456789)}, {Text("z"), Number(math.Copysign(0, -1))},
	})
	for want, write := range map[string]func(io.Writer) error{
		"name,value\n'=1+1,\n\"a,\"\"b\"\"\x1b\",\n''-x,-1.23456789\nz,0\n":                                   table.WriteCSV,
		" name        value\n-------------------\n =1+1\n a,\"b\"�\n '-x     -1.234568\n z               0\n": table.WriteText,
		`[
  {"name":"=1+1", "value":null},
  {"name":"a,\"b\"\u001b", "value":null},
  {"name":"'-x", "value":-1.23456789},
  {"name":"z", "value":0}
]
`: table.WriteJSON,
		"[]\n": TableOf("name", nil).WriteJSON,
	} {
		var got strings.Builder
		if err := write(&got); err != nil || got.String() != want {
			t.Errorf("got %v\n%s\nwant\n%s", err, &got, want)
		}
	}
}

func TestNumbersKeepFullPrecision(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		want := rapid.Float64().Draw(t, "value")
		if got, err := strconv.ParseFloat(Number(want).String(), 64); err != nil || got != want {
			t.Fatalf("%v is written %s", want, Number(want))
		}
	})
}

func TestFolderIsReplacedWholeOrNotAtAll(t *testing.T) {
	out := t.TempDir()
	dir, table := filepath.Join(out, "study"), TableOf("x", nil)
	wantOnly := func(name string) {
		t.Helper()
		if got := testkit.Must(filepath.Glob(filepath.Join(out, "*", "*"))); len(got) != 1 || got[0] != filepath.Join(dir, name) {
			t.Errorf("found %v, want only %s", got, name)
		}
	}
	testkit.Must(0, replaceFolder(partialName(dir), dir, folder{"old.csv": table.WriteCSV}))
	testkit.Fails(t, replaceFolder(partialName(dir), dir, folder{"new.csv": table.WriteCSV, "big.csv": func(io.Writer) error { return errors.New("disk full") }}), "disk full")
	wantOnly("old.csv")
	testkit.Must(0, os.MkdirAll(filepath.Join(partialName(dir), "left by a kill"), 0o700))
	testkit.Must(0, replaceFolder(partialName(dir), dir, folder{"new.csv": table.WriteCSV}))
	wantOnly("new.csv")

	staging := filepath.Join(t.TempDir(), "staging")
	testkit.Must(0, os.MkdirAll(filepath.Join(staging, "newer"), 0o700))
	testkit.Must(0, exchangeInSteps(staging, dir))
	wantOnly("newer")
}

func TestFailedWriteLeavesTheFileAsItWas(t *testing.T) {
	path := filepath.Join(t.TempDir(), "all.csv")
	testkit.Must(0, os.WriteFile(path, []byte("before"), 0o600))
	testkit.Fails(t, WriteFile(path, func(w io.Writer) error {
		testkit.Must(io.WriteString(w, "half"))
		return errors.New("disk full")
	}), "all.csv", "disk full")
	if got := string(testkit.Must(os.ReadFile(path))); got != "before" || len(testkit.Must(os.ReadDir(filepath.Dir(path)))) != 1 {
		t.Errorf("the file holds %q, or is not alone", got)
	}
}
