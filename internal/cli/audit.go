package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/audit"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
)

// An auditing is the flags of audit.
type auditing struct {
	*app
	auditor               audit.Auditor
	submission            audit.Submission
	hindsight             bool
	bundle, output, table string
}

func (a *app) auditCommand() *cobra.Command {
	u := &auditing{app: a, auditor: audit.Auditor{Now: a.now}}
	command := a.withFormat(&cobra.Command{
		Use:   "audit [STUDY... | FILE]",
		Short: "Check that the published tables follow from the store, and were out of sample",
		Long: `Check the store and the named studies, or all of them, or the bundle in FILE. It changes nothing.

  store       the hash chain, every block and payload, and that the releases are what their payloads parse to
  fits        a seeded sample of them, or all, computed again
  look-ahead  the same origins, run again on a copy in which everything published later is scrambled
  tables      the files in out/STUDY, against the stored forecasts and outturns
  on trust    what no check can prove

The exit code is 1 if a check fails. --hindsight, --forecasts and --bundle each do their own job instead.`,
		Example: `  vindima audit --all --head 3fa9c2e1b07d
  vindima audit gdp-inflation-selic --hindsight
  vindima audit gdp-inflation-selic --forecasts theirs.csv --target gdp
  vindima audit gdp-inflation-selic --bundle replication.zip
  vindima audit replication.zip`,
		RunE: u.run,
	})
	flags := command.Flags()
	flags.SortFlags = false
	flags.BoolVar(&u.auditor.All, "all", false, "check every fit and origin")
	flags.IntVar(&u.auditor.Origins, "sample", 5, "check `N` origins")
	flags.Uint64Var(&u.auditor.Seed, "seed", 1, "pick the sample by the seed `N`")
	flags.StringVar(&u.auditor.Head, "head", "", "also check that the store has the history up to `HASH`, which a report prints")
	flags.StringVarP(&u.output, "output", "o", "", "unpack the bundle in the new folder `DIR`, and keep it")
	flags.BoolVar(&u.hindsight, "hindsight", false, "show how much accuracy today's data and full-sample transforms would add")
	flags.StringVar(&u.submission.File, "forecasts", "", "score the dated forecasts in `FILE`, and flag those in doubt")
	flags.StringVar(&u.submission.Target, "target", "", "with --forecasts, the target `T` of the rows that name none; other targets are left out")
	flags.StringVar(&u.submission.Benchmark, "benchmark", "", "with --forecasts, compare them with the study's `MODEL` (default its benchmark)")
	flags.StringVar(&u.table, "table", "", "with --forecasts, print only the table `NAME`: scores, flags or forecasts")
	flags.StringVar(&u.bundle, "bundle", "", "pack the study, and what vouches for it, in `FILE`")
	defineJobs(command, &u.auditor.Jobs)
	command.MarkFlagsMutuallyExclusive("hindsight", "forecasts", "bundle")
	return command
}

var hashPattern = regexp.MustCompile(`^[0-9a-f]{8,64}$`)

func (u *auditing) checkFlags(command *cobra.Command, file bool) error {
	given := command.Flags().Changed
	job := slices.ContainsFunc([]string{"hindsight", "forecasts", "bundle"}, given)
	u.auditor.Head = strings.ToLower(strings.TrimSpace(u.auditor.Head))
	switch {
	case job && slices.ContainsFunc([]string{"all", "sample", "seed", "head"}, given):
		return usage.Errorf("--all, --sample, --seed and --head belong to the checks, which --hindsight, --forecasts and --bundle do not make; run audit twice")
	case given("forecasts") && u.submission.File == "" || given("bundle") && u.bundle == "":
		return usage.Errorf("the name of the file is empty; give one")
	case !given("forecasts") && slices.ContainsFunc([]string{"target", "benchmark", "table"}, given):
		return usage.Errorf("--target, --benchmark and --table go with --forecasts FILE")
	case given("output") && (job || !file):
		return usage.Errorf("--output goes with the audit of a bundle; write vindima audit FILE --output DIR")
	case u.auditor.Origins < 1:
		return usage.Errorf("--sample must be 1 or more")
	case given("head") && !hashPattern.MatchString(u.auditor.Head):
		return usage.Errorf("--head takes the 64 hexadecimal digits that a report prints, or at least their first 8")
	}
	return checkJobs(command, u.auditor.Jobs)
}

// isBundle reports whether an argument is meant for a file. The name of a study comes first.
func (u *auditing) isBundle(word string) bool {
	if studies, _ := workspace.StudyNames(u.dir); slices.Contains(studies, word) {
		return false
	}
	info, err := os.Stat(word)
	return err == nil && !info.IsDir() || err != nil && (filepath.Ext(word) == ".zip" || !workspace.Exists(u.dir) && filepath.Ext(word) != "")
}

func (u *auditing) run(command *cobra.Command, args []string) error {
	ctx, file := command.Context(), len(args) == 1 && u.isBundle(args[0])
	if err := u.checkFlags(command, file); err != nil {
		return err
	}
	job := u.checks
	switch {
	case u.hindsight:
		job = u.showHindsight
	case u.submission.File != "":
		job = u.scoreForecasts
	case u.bundle != "":
		job = u.pack
	case file:
		return u.checkBundle(ctx, args[0])
	}
	return u.on(ctx, args, job)
}

func (u *auditing) on(ctx context.Context, studies []string, job func(context.Context, session, []string) error) error {
	return u.withSession(ctx, func(s session) error {
		u.auditor.Workspace = s.Workspace
		return job(ctx, s, studies)
	})
}

// checks prints each verdict as it comes, since the next may be minutes away.
func (u *auditing) checks(ctx context.Context, _ session, studies []string) error {
	var all []audit.Finding
	var broken []string
	u.auditor.Report = func(f audit.Finding) {
		if u.format == formatTable {
			if f.Study != "" && (len(all) == 0 || all[len(all)-1].Study != f.Study) {
				fmt.Fprintf(u.out, "\n%s\n", publish.Printable(f.Study))
			}
			fmt.Fprintf(u.out, "%-8s  %-10s  %s\n", f.Verdict, f.Check, publish.Printable(f.Detail))
		}
		if name := strings.TrimSuffix(f.Check+" of "+f.Study, " of "); f.Verdict == audit.Failed && !slices.Contains(broken, name) {
			broken = append(broken, name)
		}
		all = append(all, f)
	}
	err := u.auditor.Audit(ctx, studies)
	if u.format != formatTable {
		err = errors.Join(err, u.print(publish.NewTable("study,check,verdict,detail", all, func(f audit.Finding) []publish.Cell {
			return []publish.Cell{publish.Text(f.Study), publish.Text(f.Check), publish.Text(string(f.Verdict)), publish.Text(f.Detail)}
		})))
	}
	switch {
	case len(broken) == 0:
		return err
	case err != nil:
		u.notef("%v", err)
	}
	return fmt.Errorf("the audit failed: %s", strings.Join(broken, ", "))
}

// checkBundle writes only within one new folder, its throwaway copies too.
func (u *auditing) checkBundle(ctx context.Context, file string) (err error) {
	if _, err := os.Stat(file); err != nil {
		return usage.Errorf("%w; name a study of the workspace, or a file that `vindima audit --bundle` wrote", err)
	}
	if u.output != "" {
		if held, _ := os.ReadDir(u.output); len(held) > 0 {
			return usage.Errorf("%s is not empty; name a new folder", u.output)
		}
		u.dir, err = u.output, os.MkdirAll(u.output, 0o777)
	} else if u.dir, err = os.MkdirTemp(u.dir, "vindima-bundle-"); err == nil {
		defer os.RemoveAll(u.dir)
	}
	if err != nil {
		return fmt.Errorf("%w; name a folder to unpack in with --output", err)
	}
	study, err := audit.Unpack(file, u.dir)
	if err != nil {
		return err
	}
	u.auditor.Temp = u.dir
	if err := u.on(ctx, []string{study}, u.checks); err != nil {
		return errors.New(file + ": " + err.Error()) // unwrapped, since a mistake within a bundle is none of usage
	}
	return nil
}
