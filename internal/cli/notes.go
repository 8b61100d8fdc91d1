package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"

	"github.com/vindima/vindima/publish"
)

func (a *app) setLogFormat(format string) error {
	switch format {
	case "text":
		a.log = slog.New(slog.NewTextHandler(a.errOut, nil))
	case "json":
		a.log = slog.New(slog.NewJSONHandler(a.errOut, nil))
	default:
		return errors.New("write text or json")
	}
	return nil
}

// notef writes one line for the user to standard error.
func (a *app) notef(format string, args ...any) {
	text := publish.Printable(fmt.Sprintf(format, args...))
	if warning, is := strings.CutPrefix(text, "warning: "); is {
		a.tell(slog.LevelWarn, "warning: ", warning)
	} else {
		a.tell(slog.LevelInfo, "", text)
	}
}

// tell writes text to standard error: as one log record, or else as lines that each have the prefix.
func (a *app) tell(level slog.Level, prefix, text string) {
	if a.log != nil {
		a.log.Log(context.Background(), level, text)
		return
	}
	for line := range strings.SplitSeq(text, "\n") {
		fmt.Fprintln(a.errOut, publish.Printable(prefix+line))
	}
}

// notesAbove returns a log that is the user's own, or else plain notes that do not disturb the bars.
func (a *app) notesAbove(bars *progress) *slog.Logger {
	plain := *a
	if bars.screen != nil {
		plain.errOut = bars.screen
	}
	return cmp.Or(a.log, slog.New(notes{slog.DiscardHandler, &plain}))
}

// notes writes each record's message alone.
type notes struct {
	slog.Handler
	app *app
}

func (notes) Enabled(context.Context, slog.Level) bool { return true }

func (n notes) Handle(_ context.Context, r slog.Record) error {
	if r.Level >= slog.LevelWarn {
		r.Message = "warning: " + r.Message
	}
	n.app.notef("%s", r.Message)
	return nil
}
