// Package command runs a user's own program as a model. docs/command.md describes what passes between them.
package command

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/models"
)

const (
	mostOutput = 256 << 20
	// Of the error output only the end is kept, which is where the cause is: less of it in the reason for a failure.
	mostErrorOutput, mostInFailure = 64 << 10, 2 << 10
)

// Run is a [models.Runner]. It starts the command, with no shell, in a new folder that holds only the command's own files.
func Run(ctx context.Context, c models.Command, p estimate.Problem) (result estimate.Result, errorOutput string, err error) {
	var input bytes.Buffer
	if err := writeData(&input, c, p); err != nil {
		return result, "", err
	}
	dir, err := os.MkdirTemp("", "vindima-command")
	if err != nil {
		return result, "", fmt.Errorf("%w: %w", models.ErrCannotRun, err)
	}
	defer os.RemoveAll(dir)
	if err := layOut(dir, c); err != nil {
		return result, "", fmt.Errorf("%w: %w", models.ErrCannotRun, err)
	}
	var output capped
	var complaints tail
	if err = execute(ctx, dir, c, p.Rand.Int32(), &input, &output, &complaints); err == nil {
		result, err = readForecasts(&output.data, c.Variables, p)
	}
	if err != nil {
		return result, "", complaints.addTo(err)
	}
	return result, complaints.last(mostErrorOutput), nil
}

func execute(ctx context.Context, dir string, c models.Command, seed int32, input io.Reader, output *capped, complaints *tail) error {
	limit := time.Duration(c.Seconds * float64(time.Second))
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	process := exec.CommandContext(ctx, c.Command[0], c.Command[1:]...)
	process.Dir, process.Stdin, process.Stdout, process.Stderr, process.WaitDelay = dir, input, output, complaints, time.Second
	process.Env = append(process.Environ(), "VINDIMA_SEED="+strconv.Itoa(int(seed)))
	inGroup(process)
	switch err := process.Run(); {
	case err == nil || errors.Is(err, exec.ErrWaitDelay): // it ended well, and may have left something running
		return nil
	case ctx.Err() != nil:
		return fmt.Errorf("%s of %s; raise that in the model", models.CommandOverran, limit)
	case process.Process == nil:
		return fmt.Errorf("%w: %w; install it, or give its full path", models.ErrCannotRun, err)
	case output.overflowed:
		return fmt.Errorf("the command wrote more than %d MiB; give fewer draws", mostOutput>>20)
	default:
		return fmt.Errorf("the command failed with %w", err)
	}
}

// layOut writes through a root, since a task may come from another machine.
func layOut(dir string, c models.Command) error {
	if len(c.Command) == 0 {
		return errors.New("it has no words")
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	for path, content := range c.Files {
		if err := errors.Join(root.MkdirAll(filepath.Dir(path), 0o700), root.WriteFile(path, []byte(content), 0o700)); err != nil {
			return err
		}
	}
	return nil
}

// A capped keeps output up to mostOutput, and then fails, which closes the pipe.
type capped struct {
	data       bytes.Buffer
	overflowed bool
}

func (c *capped) Write(p []byte) (int, error) {
	if c.overflowed = c.data.Len()+len(p) > mostOutput; c.overflowed {
		return 0, bytes.ErrTooLarge
	}
	return c.data.Write(p)
}

// A tail keeps the end of what is written to it.
type tail struct{ data []byte }

func (t *tail) Write(p []byte) (int, error) {
	if t.data = append(t.data, p...); len(t.data) > 2*mostErrorOutput {
		t.data = bytes.Clone(t.data[len(t.data)-mostErrorOutput:])
	}
	return len(p), nil
}

func (t *tail) last(n int) string {
	return strings.TrimSpace(strings.ToValidUTF8(string(t.data[max(0, len(t.data)-n):]), "?"))
}

func (t *tail) addTo(err error) error {
	if text := t.last(mostInFailure); text != "" {
		return fmt.Errorf("%w; its error output: %s", err, strings.Join(strings.Fields(strings.ReplaceAll(text, "\n", " | ")), " "))
	}
	return err
}
