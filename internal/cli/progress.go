package cli

import (
	"io"
	"os"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/vindima/vindima/publish"
)

// A progress draws one bar for the fetch and one for each study, on a terminal only.
type progress struct {
	screen *mpb.Progress
	bars   map[string]*mpb.Bar
}

func newProgress(w io.Writer) *progress {
	if f, ok := w.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) {
		return &progress{}
	}
	return &progress{mpb.New(mpb.WithOutput(w), mpb.WithWidth(40)), map[string]*mpb.Bar{}}
}

func (p *progress) fitting(study string, done, total int) { p.update(study, "fits", done, total) }

func (p *progress) fetching(done, total int) { p.update("(fetch)", "series", done, total) }

func (p *progress) update(name, unit string, done, total int) {
	if p.screen == nil {
		return
	}
	if p.bars[name] == nil {
		p.bars[name] = p.screen.AddBar(int64(total),
			mpb.PrependDecorators(decor.Name(publish.Printable(name))),
			mpb.AppendDecorators(decor.CountersNoUnit("%d/%d "+unit+" "), decor.OnComplete(decor.AverageETA(decor.ET_STYLE_GO), "")))
	}
	p.bars[name].SetCurrent(int64(done))
}

func (p *progress) stop() {
	if p.screen == nil {
		return
	}
	for _, bar := range p.bars {
		bar.Abort(false) // a no-op if it is complete
	}
	p.screen.Wait()
}
