package postgres

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/vindima/vindima/internal/testkit"
)

// CPU returns the time that the server's processes have used, ended ones too. It needs the server to be on this machine, and Linux.
func (db Database) CPU() (total time.Duration) {
	ctx := context.Background()
	conn := testkit.Must(pgx.Connect(ctx, string(db)))
	defer conn.Close(ctx)
	var server string
	testkit.Must(0, conn.QueryRow(ctx, `SELECT split_part(pg_read_file('postmaster.pid'), E'\n', 1)`).Scan(&server))
	for _, path := range testkit.Must(filepath.Glob("/proc/[0-9]*/stat")) {
		stat, _ := os.ReadFile(path) // the process may have ended
		if fields := strings.Fields(string(stat)); len(fields) > 17 && (fields[0] == server || fields[3] == server) {
			for _, ticks := range fields[13:17] { // user and system, its own and its ended children's
				total += time.Duration(testkit.Float(ticks)) * 10 * time.Millisecond
			}
		}
	}
	return total
}
