package fetch

import (
	"context"
	"fmt"
	"slices"

	"github.com/vindima/vindima/ingest/services"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/series"
)

// A Probe is what one service gave for one series.
type Probe struct {
	Series, Source, Service string
	Values                  series.Series // of the newest release
	Title                   string
	// Err is why it failed. Doubt is what else a person should look at.
	Err   error
	Doubt string
}

// samples has a series of each service, for a workspace that has none.
var samples = []string{"sgs:433", "ibge:1621/584/11255[90707]", "focus:monthly/IPCA", "ipea:BM12_CRLIN12", "oecd:BRA.Q.B1GQ_Q"}

// Check asks every service that has a series, the fallbacks too, and stores nothing.
// It returns the probes of each series.
func (s Stage) Check(ctx context.Context, names []string) ([][]Probe, error) {
	wanted, err := s.Workspace.Sourced(names)
	if err != nil {
		return nil, err
	}
	for i, none := 0, len(wanted) == 0; none && i < len(samples); i++ {
		source, err := services.Parse(samples[i])
		if err != nil {
			return nil, err
		}
		wanted = append(wanted, workspace.Sourced{Name: "(sample)", Source: source})
	}
	// A person is waiting, so a failure is reported at once.
	impatient := slices.Clone(s.Workspace.Services)
	for i := range impatient {
		impatient[i].Retries = 0
	}
	client, probes := services.NewClient(impatient), make([][]Probe, len(wanted))
	s.sideBySide(ctx, wanted, func(i int) { probes[i] = probe(ctx, client, wanted[i], series.DateOf(s.Now())) })
	return probes, ctx.Err()
}

func probe(ctx context.Context, client *services.Client, wanted workspace.Sourced, today series.Date) (probes []Probe) {
	var first *Probe // the first that worked
	for _, service := range wanted.Source.Services() {
		p := Probe{Series: wanted.Name, Source: wanted.Source.String(), Service: service}
		result, err := client.Fetch(ctx, services.Request{Source: wanted.Source.Via(service), Today: today, Since: today, Sample: true})
		if p.Err = err; err == nil {
			p.Values = result.Releases[len(result.Releases)-1].Series
			if first == nil {
				p.Title, p.Doubt = checkTitle(ctx, client, wanted, result)
				first = &p
			} else {
				p.Doubt = disagreement(*first, p.Values)
			}
		}
		probes = append(probes, p)
	}
	return probes
}

func disagreement(first Probe, values series.Series) string {
	if values.Last() != first.Values.Last() {
		return fmt.Sprintf("it ends at %s, and at %s by %s", values.Last(), first.Values.Last(), first.Service)
	}
	if changed := series.Compare(first.Values, values).Changed; len(changed) > 0 {
		return fmt.Sprintf("%d values differ from those of %s, the first at %s", len(changed), first.Service, changed[0])
	}
	return ""
}
