package cli_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/gofrs/flock"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/vindima/vindima/internal/cli"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/testkit/loopback"
)

// In a script, vindima runs at noon in São Paulo on the day $TODAY.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"vindima": func() {
		now := testkit.Must(time.Parse(time.RFC3339, os.Getenv("TODAY")+"T12:00:00-03:00"))
		os.Exit(cli.Main(os.Args[1:], func() time.Time { return now }))
	}})
}

func TestJourneys(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		// loopback.toml sends every source to the files in the folder service.
		Setup: func(env *testscript.Env) error {
			env.Setenv("TODAY", "2026-06-15")
			server, settings := loopback.Serve(filepath.Join(env.WorkDir, "service"))
			env.Defer(server.Close)
			env.Setenv("HTTPS_PROXY", server.URL) // so that a script which forgets it still reaches no real service
			return os.WriteFile(filepath.Join(env.WorkDir, "loopback.toml"), []byte(settings), 0o600)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exits CODE COMMAND... runs a command that must end with that code.
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				err := ts.Exec(args[1], args[2:]...)
				if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
					ts.Fatalf("ended with %v, want exit code %s", err, args[0])
				}
			},
			// hold FILE locks a file until the script ends.
			"hold": func(ts *testscript.TestScript, _ bool, args []string) {
				lock := flock.New(ts.MkAbs(args[0]))
				ts.Check(lock.Lock())
				ts.Defer(func() { ts.Check(lock.Unlock()) })
			},
		},
	})
}
