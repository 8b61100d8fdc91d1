package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/health"
	"github.com/vindima/vindima/internal/site"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/schedules"
)

func (a *app) serveCommand() *cobra.Command {
	var listen string
	var service schedules.Service
	command := &cobra.Command{
		Use:   "serve",
		Short: "Run on the schedule, and serve out/ with health and metrics",
		Long: `Fetch, backfill and publish on [schedule] cron in vindima.toml, by default at 20:00 in
São Paulo. If a slot was missed, or nothing has run yet, one run is made at once.
It also serves out/, /healthz and /metrics. SIGTERM or Ctrl-C stops it, keeping finished fits.`,
		Example: "  vindima serve\n  vindima serve --listen 0.0.0.0:8470 --log-format json",
		Args:    arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			if a.log == nil {
				a.log = slog.New(slog.NewTextHandler(a.errOut, nil))
			}
			settings, err := workspace.LoadSettings(a.dir)
			if err != nil {
				return err
			}
			address, err := workspace.ParseListen(cmp.Or(listen, settings.Listen))
			if err = errors.Join(err, settings.Notify.Check(), checkJobs(command, service.Jobs), a.settleQueue(command, &service.Queue)); err != nil {
				return usage.Mark(err)
			}
			server := &http.Server{
				Handler: site.Handler(workspace.OutFolder(a.dir), a.health), ErrorLog: slog.NewLogLogger(a.log.Handler(), slog.LevelWarn),
				ReadHeaderTimeout: 10 * time.Second, WriteTimeout: 10 * time.Minute, IdleTimeout: time.Minute,
			}
			defer server.Close()
			service.Dir, service.Log, service.Now = a.dir, a.log, a.now
			if err := service.Serve(command.Context(), func() error { return a.listen(server, address) }); err != nil {
				return err
			}
			a.log.Info("stopped")
			return nil
		},
	}
	command.Flags().StringVar(&listen, "listen", "", "serve on `HOST:PORT`, or off (default 127.0.0.1:8470, or [serve] listen)")
	defineJobs(command, &service.Jobs)
	defineQueue(command, &service.Queue)
	return command
}

func (a *app) listen(server *http.Server, address string) error {
	if address == workspace.NoListener {
		return nil
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return fmt.Errorf("%w; give --listen another address, or off", err)
	}
	a.log.Info("listening", "url", "http://"+listener.Addr().String())
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			a.log.Error("the web server has stopped; the runs go on", "error", err.Error())
		}
	}()
	return nil
}

func (a *app) health(ctx context.Context) (status health.Status, err error) {
	err = a.withSession(ctx, func(s session) (err error) {
		status, err = health.Read(ctx, s.Workspace, a.now())
		return err
	})
	return status, err
}
