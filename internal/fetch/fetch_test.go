package fetch

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/series"
)

// stage has a workspace in which one handler answers for every service.
func stage(t *testing.T, catalogue string, now func() time.Time, handler http.HandlerFunc) Stage {
	server, dir := httptest.NewServer(handler), t.TempDir()
	t.Cleanup(server.Close)
	testkit.Must(0, os.WriteFile(filepath.Join(dir, "series.csv"), []byte("series,source\n"+catalogue), 0o600))
	w := testkit.Must(workspace.Open(t.Context(), dir))
	t.Cleanup(func() { w.Close() })
	for i := range w.Services {
		w.Services[i].URL, w.Services[i].Interval, w.Services[i].Retries = server.URL, 0, 0
	}
	return Stage{Workspace: w, Now: now}
}

func at(moment string) func() time.Time {
	return func() time.Time { return testkit.Must(time.Parse(time.RFC3339, moment+"-03:00")) }
}

const sgsReply = `[{"data":"01/01/2026","valor":"1"},{"data":"01/02/2026","valor":"2"}]`

func TestHostsAreFetchedSideBySideAndEachOneAtATime(t *testing.T) {
	ipeaAsked := make(chan struct{})
	var atSGS atomic.Int32
	s := stage(t, "a,sgs:1\nb,sgs:2\nc,ipea:X\n", at("2026-06-15T20:00:00"), func(w http.ResponseWriter, r *http.Request) {
		if strings.Contains(r.URL.Path, "odata4") {
			close(ipeaAsked)
			http.NotFound(w, r)
			return
		}
		if atSGS.Add(1) > 1 {
			t.Error("SGS has two requests at once")
		}
		<-ipeaAsked // which would never come if the series were fetched in order
		atSGS.Add(-1)
		fmt.Fprint(w, sgsReply)
	})
	outcomes := testkit.Must(s.Fetch(t.Context(), nil))
	if outcomes[0].Status != First || outcomes[1].Status != First || outcomes[2].Status != Failed {
		t.Errorf("got %+v", outcomes)
	}
	var kept strings.Builder
	if err := s.Workspace.Store.CopyPayload(t.Context(), &kept, outcomes[0].Entry); err != nil || kept.String() != sgsReply {
		t.Errorf("the bytes kept are %q, %v", kept.String(), err)
	}
}

func TestReplyAfterMidnightIsOfTheNewDay(t *testing.T) {
	var answered atomic.Bool
	now := func() time.Time {
		return map[bool]func() time.Time{false: at("2026-06-15T23:59:59"), true: at("2026-06-16T00:00:01")}[answered.Load()]()
	}
	s := stage(t, "a,sgs:1\n", now, func(w http.ResponseWriter, _ *http.Request) {
		answered.Store(true)
		fmt.Fprint(w, sgsReply)
	})
	if vintage := testkit.Must(s.Fetch(t.Context(), nil))[0].Newest.Vintage; vintage.String() != "2026-06-16" {
		t.Errorf("the vintage is %s", vintage)
	}
}

func TestGuardsOnDatedHistories(t *testing.T) {
	var mu sync.Mutex
	var lengths []int // of each edition or weekly survey
	s := stage(t, "editions,oecd:BRA.M.X\nsurveys,focus:monthly/X\n", at("2026-06-15T20:00:00"), func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		editions, surveys := "EDITION,TIME_PERIOD,OBS_VALUE\n", []string{}
		for i, length := range lengths {
			for month := 1; month <= length; month++ {
				editions += fmt.Sprintf("20260%d,2025-%02d,1\n", i+1, month)
				surveys = append(surveys, fmt.Sprintf(`{"Indicador":"X","Data":"2026-05-%02d","DataReferencia":"%02d/2027","Mediana":1}`, 1+7*i, month))
			}
		}
		if strings.Contains(r.URL.Path, "OECD") {
			fmt.Fprint(w, editions)
		} else {
			fmt.Fprintf(w, `{"value":[%s]}`, strings.Join(surveys, ","))
		}
	})
	for _, night := range []struct {
		lengths           []int
		editions, surveys Status
		restated          bool
	}{
		{[]int{12, 3, 12}, First, First, false}, // the past is as the service tells it
		{[]int{12, 3, 12}, Unchanged, Unchanged, false},
		{[]int{12, 3, 12, 3}, Aside, Changed, false},
		{[]int{12, 4, 12}, Changed, Changed, true},
		{[]int{2, 4, 12}, Aside, Changed, true},
	} {
		mu.Lock()
		lengths = night.lengths
		mu.Unlock()
		got := testkit.Must(s.Fetch(t.Context(), nil))
		if got[0].Status != night.editions || got[1].Status != night.surveys || night.restated != (len(got[0].Warnings) > 0) {
			t.Errorf("%v: got %s (%v, %q) and %s (%v)", night.lengths, got[0].Status, got[0].Err, got[0].Warnings, got[1].Status, got[1].Err)
		}
	}
}

func TestWhatIsALargePartOfAHistory(t *testing.T) {
	for _, c := range []struct {
		first      string
		held, lost int
		large      bool
	}{
		{"2000-01", 12, 0, false}, {"2000-01", 12, 2, false}, {"2000-01", 12, 3, true}, {"2000-01", 4, 2, true}, {"2000-01", 3, 1, false},
		{"1980-01", 500, 12, false}, {"1980-01", 500, 13, true}, {"1990-01-02", 8000, 250, false}, {"1990-01-02", 8000, 251, true},
	} {
		before := testkit.Series(c.first, slices.Repeat([]float64{1}, c.held)...)
		if err := lostHistory(series.Release{Series: before}, before.Slice(c.lost, c.held)); (err != nil) != c.large {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
