// Package postgres gives tests databases on a real PostgreSQL, as .ci/postgres starts one.
package postgres

import (
	"context"
	"crypto/rand"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/vindima/vindima/internal/testkit"
)

// A Database is the URL of one.
type Database string

func server(t testing.TB) Database {
	t.Helper()
	address := os.Getenv("VINDIMA_TEST_POSTGRES")
	if address == "" {
		t.Skip("VINDIMA_TEST_POSTGRES is not set, and this test needs PostgreSQL; run it under `.ci/postgres with`")
	}
	return Database(address)
}

// New makes an empty database for one test, or skips the test.
func New(t testing.TB) Database {
	t.Helper()
	admin, name := server(t), "test_"+strings.ToLower(rand.Text())
	admin.Exec("CREATE DATABASE " + name)
	t.Cleanup(func() { admin.Exec("DROP DATABASE " + name + " WITH (FORCE)") })
	address := testkit.Must(url.Parse(string(admin)))
	address.Path = "/" + name
	return Database(address.String())
}

// Own starts a server that one test may crash and start again, or skips the test.
func Own(t testing.TB) (db Database, crash, start func()) {
	t.Helper()
	server(t)
	_, source, _, _ := runtime.Caller(0)
	dir := testkit.Must(os.MkdirTemp("/tmp", "vindima-postgres"))
	script := func(verb string) string {
		command := exec.Command(filepath.Join(source, "../../../../.ci/postgres"), verb, dir)
		command.Stderr = os.Stderr
		return strings.TrimSpace(string(testkit.Must(command.Output())))
	}
	t.Cleanup(func() {
		script("crash")
		testkit.Must(0, os.RemoveAll(dir))
	})
	return Database(script("start")), func() { script("crash") }, func() { script("start") }
}

// Password returns that of the URL.
func (db Database) Password() string {
	password, _ := testkit.Must(url.Parse(string(db))).User.Password()
	return password
}

// Hold runs statements on a connection of their own, which stays open, with its locks, until it is released.
func (db Database) Hold(statements string) (release func()) {
	ctx := context.Background()
	conn := testkit.Must(pgx.Connect(ctx, string(db)))
	testkit.Must(conn.Exec(ctx, statements))
	return func() { _ = conn.Close(ctx) } // the server may have crashed
}

// Exec runs statements.
func (db Database) Exec(statements string) { db.Hold(statements)() }

// Count returns the number of rows in what follows FROM, or −1 if it cannot be read.
func (db Database) Count(from string) (n int) {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, string(db))
	if err != nil {
		return -1
	}
	defer conn.Close(ctx)
	if conn.QueryRow(ctx, "SELECT count(*) FROM "+from).Scan(&n) != nil {
		return -1
	}
	return n
}
