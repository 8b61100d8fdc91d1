package files

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/series"
)

// A version is a file as one commit left it.
type version struct {
	commit, blob string
	day          series.Date
}

// WalkGit visits each committed version of a file, oldest first, with the git program. It follows
// renames and the first parent of merges. Of the commits of one day in São Paulo, the last counts.
func (w Walker) WalkGit(ctx context.Context, repository, file string) error {
	if info, err := os.Stat(repository); err != nil || !info.IsDir() {
		return fmt.Errorf("%s is not a folder; clone the repository, and give --git the clone", repository)
	}
	versions, err := history(ctx, repository, file)
	if err != nil {
		return err
	}
	if shallow, _ := git(ctx, repository, "rev-parse", "--is-shallow-repository"); bytes.HasPrefix(shallow, []byte("true")) {
		w.warn(repository + " is a shallow clone, so it lacks the older vintages; git fetch --unshallow brings them")
	}
	for i, v := range versions {
		name := fmt.Sprintf("%s@%.12s/%s", filepath.Clean(repository), v.commit, filepath.ToSlash(file))
		if i+1 < len(versions) && versions[i+1].day == v.day {
			w.warn(fmt.Sprintf("%s is left out, since a later commit of %s stands for that day", name, v.day))
			continue
		}
		content, err := blob(ctx, repository, v.blob)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if err := w.Visit(Input{Name: name, Content: bytes.NewReader(content), Committed: v.day}); err != nil {
			return err
		}
	}
	return nil
}

func history(ctx context.Context, repository, file string) ([]version, error) {
	log, err := git(ctx, repository, "log", "--first-parent", "-m", "--root", "--follow", "--raw", "--no-abbrev", "--no-show-signature", "--no-color",
		"--format=commit %H %ct", "--", file)
	if err != nil {
		return nil, err
	}
	var versions []version
	var v version
	for line := range strings.Lines(string(log)) {
		fields := strings.Fields(line)
		if len(fields) == 3 && fields[0] == "commit" {
			seconds, _ := strconv.ParseInt(fields[2], 10, 64)
			v = version{commit: fields[1], day: series.DateOf(time.Unix(seconds, 0))}
		}
		if len(fields) < 6 || fields[0][0] != ':' || fields[4] == "D" { // modes, blobs, status and path
			continue
		}
		if v.blob != "" {
			return nil, fmt.Errorf("%s is a folder of %s; name the files in it", file, repository)
		}
		v.blob = fields[3]
		if versions = append(versions, v); fields[4][0] == 'C' {
			break // it began as a copy of another file, whose history is not its own
		}
	}
	if len(versions) == 0 {
		return nil, fmt.Errorf("no commit of %s has %s; give its path from the top of the repository", repository, file)
	}
	slices.Reverse(versions)
	for i := 1; i < len(versions); i++ {
		versions[i].day = max(versions[i].day, versions[i-1].day) // whatever its clock said, it came after its parent
	}
	return versions, nil
}

func blob(ctx context.Context, repository, id string) ([]byte, error) {
	size, err := git(ctx, repository, "cat-file", "-s", id)
	if n, _ := strconv.ParseInt(string(bytes.TrimSpace(size)), 10, 64); err == nil && n > grid.MaxWhole {
		err = grid.TooLarge(grid.MaxWhole)
	}
	if err != nil {
		return nil, err
	}
	return git(ctx, repository, "cat-file", "blob", id)
}

func git(ctx context.Context, repository string, args ...string) ([]byte, error) {
	command := exec.CommandContext(ctx, "git", append([]string{"--literal-pathspecs", "-C", repository}, args...)...)
	// Within a hook these name another repository.
	command.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "GIT_DIR=") || strings.HasPrefix(v, "GIT_WORK_TREE=") })
	out, err := command.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, fmt.Errorf("git cannot read %s: %s", repository, bytes.TrimSpace(exit.Stderr))
	} else if err != nil {
		return nil, fmt.Errorf("%w; --git needs the git program", err)
	}
	return out, nil
}
