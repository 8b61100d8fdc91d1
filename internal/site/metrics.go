package site

import (
	"context"
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/vindima/vindima/internal/health"
	"github.com/vindima/vindima/internal/journal"
)

// metrics reads the status at each scrape, so that runs by hand and before a restart count too.
func metrics(status func(context.Context) (health.Status, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		g := gauges{prometheus.NewRegistry()}
		g.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
		s, err := status(r.Context())
		g.set("healthy", "1 if runs take place and come to their end, as /healthz says.", truth(err == nil && s.Working()))
		g.set("needs_attention", "1 if `vindima status` would ask a person to look.", truth(err != nil || s.NeedsAttention()))
		if err == nil {
			g.describe(s)
		}
		promhttp.HandlerFor(g, promhttp.HandlerOpts{}).ServeHTTP(w, r)
	})
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

type gauges struct{ *prometheus.Registry }

func (g gauges) family(name, help string, labels ...string) *prometheus.GaugeVec {
	family := prometheus.NewGaugeVec(prometheus.GaugeOpts{Namespace: "vindima", Name: name, Help: help}, labels)
	g.MustRegister(family)
	return family
}

func (g gauges) set(name, help string, value float64) {
	g.family(name, help).WithLabelValues().Set(value)
}

func (g gauges) describe(s health.Status) {
	g.set("running", "1 while a run is under way.", truth(s.Current != nil))
	g.set("next_run_timestamp_seconds", "The next slot.", float64(s.Next.Unix()))
	g.set("late_series", "Series that are late against their delay.", float64(len(s.Late)))
	g.set("failed_series", "Series whose last fetch failed.", float64(len(s.Failed)))
	g.set("aside_replies", "Replies that are kept aside.", float64(len(s.Aside)))
	g.set("gap_days", "Days of the last 30 that had a slot and no fetch.", float64(len(s.Gaps)))
	g.set("store_bytes", "The size of the store.", float64(s.StoreBytes))
	fits := g.family("failed_fits", "Fits that have failed.", "study")
	for _, study := range s.Studies {
		fits.WithLabelValues(strings.ToValidUTF8(study.Name, "?")).Add(float64(study.Failures))
	}
	if s.Last == nil {
		return
	}
	g.set("last_run_timestamp_seconds", "When the last run that has ended began.", float64(s.Last.Started.Unix()))
	g.set("last_run_success", "1 if nothing failed in it.", truth(s.Last.Result == journal.Done))
	stages := g.family("last_run_stage_seconds", "How long its stages took.", "stage")
	for _, stage := range s.Last.Stages {
		stages.WithLabelValues(stage.Name).Add(stage.Seconds)
	}
}
