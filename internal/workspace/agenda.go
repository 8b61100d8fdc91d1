package workspace

import (
	"maps"
	"os"
	"slices"
	"time"

	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/timetable"
)

// Own is the name of the workspace's own schedule in an [Agenda].
const Own = ""

// An Agenda says when what is to run.
type Agenda struct {
	// Schedules has the workspace's, and by name those of the studies that have one.
	Schedules map[string]timetable.Timetable
	// others are the studies that follow the workspace's.
	others []string
}

// ReadAgenda reads the schedules of the workspace in a folder. A study that cannot
// be read follows the workspace's, so that its mistake is reported by the next run.
func ReadAgenda(dir string, settings Settings) (Agenda, error) {
	agenda := Agenda{Schedules: map[string]timetable.Timetable{Own: settings.Schedule}}
	names, err := StudyNames(dir)
	for _, name := range names {
		data, _ := os.ReadFile(studyPath(dir, name))
		if own := study.ScheduleOf(data); own.IsZero() {
			agenda.others = append(agenda.others, name)
		} else {
			agenda.Schedules[name] = own.In(settings.Zone)
		}
	}
	return agenda, err
}

// Names returns those of the schedules, sorted.
func (a Agenda) Names() []string { return slices.Sorted(maps.Keys(a.Schedules)) }

// Next returns the first slot of any schedule after a moment.
func (a Agenda) Next(after time.Time) time.Time {
	var slots []time.Time
	for _, schedule := range a.Schedules {
		slots = append(slots, schedule.Next(after))
	}
	return slices.MinFunc(slots, time.Time.Compare)
}

// Studies returns those that the named schedules run.
func (a Agenda) Studies(schedules []string) (studies []string) {
	for _, name := range schedules {
		if name == Own {
			studies = append(studies, a.others...)
		} else {
			studies = append(studies, name)
		}
	}
	return studies
}
