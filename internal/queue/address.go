package queue

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/vindima/vindima/internal/usage"
)

// An Address is a PostgreSQL database. It prints without its user and password.
type Address struct{ config *pgxpool.Config }

// ParseAddress reads a URL. No error quotes it, since a mistyped one may hold its password anywhere.
func ParseAddress(url string) (Address, error) {
	const form = "write postgres://USER:PASSWORD@HOST:PORT/DATABASE"
	scheme, rest, _ := strings.Cut(url, "://")
	if scheme != "postgres" && scheme != "postgresql" {
		return Address{}, usage.Errorf("the queue's address is not a PostgreSQL URL; %s", form)
	}
	// Otherwise a piece of the password would pass for a host or a database, and errors name those.
	if last := strings.LastIndex(rest, "@"); last >= 0 && strings.ContainsAny(rest[:last], "@/?#") {
		return Address{}, usage.Errorf("the queue's URL is ambiguous; in a name or a password write @ as %%40, / as %%2F, ? as %%3F and # as %%23")
	}
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return Address{}, usage.Errorf("the queue's URL cannot be read; %s, with %% as %%25, and check its port, its options and the files that they name", form)
	}
	if !strings.Contains(rest, "pool_max_conns=") {
		config.MaxConns = 3 // a server allows only 100 by default
	}
	config.MaxConns = max(config.MaxConns, 2) // one holds the lock while another makes the tables
	connection := config.ConnConfig
	connection.ConnectTimeout = cmp.Or(connection.ConnectTimeout, 10*time.Second)
	connection.RuntimeParams["application_name"] = cmp.Or(connection.RuntimeParams["application_name"], "vindima")
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		// What a crash of the server loses is handed out again, so no commit need wait for its disk.
		// A machine that vanishes in mid-transaction must not keep its locks.
		_, err := conn.Exec(ctx, "SET synchronous_commit = off; SET idle_in_transaction_session_timeout = '1min'")
		return err
	}
	return Address{config}, nil
}

func (a Address) String() string {
	c := a.config.ConnConfig
	return fmt.Sprintf("%s/%s", net.JoinHostPort(c.Host, strconv.Itoa(int(c.Port))), c.Database)
}

var passwords = regexp.MustCompile(`(postgres(?:ql)?:/+[^:\s]*:)\S*(@)|(postgres(?:ql)?:/\S*password=)[^&\s"]*`)

// Redact hides the password of any PostgreSQL URL in a text, such as an error that quotes a misplaced argument.
func Redact(text string) string { return passwords.ReplaceAllString(text, "${1}${3}xxxxx${2}") }
