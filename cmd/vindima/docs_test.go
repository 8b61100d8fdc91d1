//go:build unix

package main

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/testkit/postgres"
)

var (
	fenced      = regexp.MustCompile("(?ms)^```([^\n]*)\n(.*?)^```$")
	indented    = regexp.MustCompile(`(?m)^    (vindima|make|go) .*`)
	mention     = regexp.MustCompile("(?m)(?:`|^ *)vindima ([a-z]+)([^`#\n]*)")
	makeMention = regexp.MustCompile("`make ([a-z-]+)")
	flagName    = regexp.MustCompile(` --[a-z-]+`)
	link        = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	loopbackURL = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)
	notInAnchor = regexp.MustCompile(`[^\pL\d_ -]`)
)

func checkout() string { return testkit.Must(filepath.Abs("../..")) }

// pages returns the text of the README and the docs, by path.
func pages() map[string]string {
	texts := map[string]string{}
	for _, path := range append(testkit.Must(filepath.Glob(filepath.Join(checkout(), "docs", "*.md"))), filepath.Join(checkout(), "README.md")) {
		texts[path] = string(testkit.Must(os.ReadFile(path)))
	}
	return texts
}

// Each page's blocks are followed in order, in a folder of its own that testdata/docs.sh prepares:
//
//	sh               is run; with exits=N, it must end with that code
//	toml file=PATH   is saved
//	text output      has lines that the block before it printed
func TestCommandsOfTheDocs(t *testing.T) {
	for path, text := range pages() {
		if command := indented.FindString(fenced.ReplaceAllString(text, "")); command != "" {
			t.Errorf("%s: put %q in a block of sh, so that it is run", path, command)
		}
		if strings.Contains(text, "```sh") {
			page := strings.TrimSuffix(filepath.Base(path), ".md")
			t.Run(page, func(t *testing.T) {
				t.Parallel()
				followPage(t, page, text)
			})
		}
	}
}

func followPage(t *testing.T, page, text string) {
	dir, prelude := t.TempDir(), filepath.Join(checkout(), "cmd/vindima/testdata/docs.sh")
	env := append(os.Environ(), "PROGRAM="+binary(), "CHECKOUT="+checkout(), "PAGE="+page)
	if page == "queue" {
		server, _, _ := postgres.Own(t) // whose databases are the page's to name
		address := testkit.Must(url.Parse(string(server)))
		text = strings.ReplaceAll(text, "HOST:5432", address.Host)
		env = append(env, "PGHOST="+address.Hostname(), "PGPORT="+address.Port(), "PGUSER="+address.User.Username(), "PGPASSWORD="+server.Password())
	}
	if page != "tutorial" && page != "installing" {
		settings := serveRealSeries(t)
		write(dir, "vindima.toml", settings)
		env = append(env, "DATA="+sample(t, "brazil"), "HTTPS_PROXY="+loopbackURL.FindString(settings)) // so that no other workspace reaches a real service
	}
	run := func(script, exit string) string {
		shell := exec.Command("bash", "-ec", `source "$0"`+"\n"+script, prelude)
		shell.Env = env
		p := launch(shell, dir)
		if code := p.code(); fmt.Sprint(code) != exit {
			t.Fatalf("%s\nended with %d:\n%s", script, code, p.printed())
		}
		return p.printed()
	}
	printed := run("prepare", "0")
	for _, block := range fenced.FindAllStringSubmatch(text, -1) {
		info, body := block[1], block[2]
		if _, name, saved := strings.Cut(info, " file="); saved {
			write(dir, name, body)
		} else if exit, fails := strings.CutPrefix(info, "sh exits="); fails {
			printed = run(body, exit)
		} else if info == "sh" {
			printed = run(body, "0")
		} else if info == "text output" {
			for line := range strings.Lines(body) {
				if !strings.Contains(printed, strings.TrimSpace(line)) {
					t.Errorf("%q is not in:\n%s", line, printed)
				}
			}
		}
	}
}

func TestDocsAndHelpNameOnlyRealCommands(t *testing.T) {
	t.Parallel()
	texts, helps := pages(), map[string]string{}
	for _, command := range regexp.MustCompile(`(?m)^  ([a-z]+)  `).FindAllStringSubmatch(vindima(t, "", "--help"), -1) {
		name := command[1]
		helps[name] = vindima(t, "", name, "--help")
		texts["the help of "+name] = helps[name]
		if name != "help" && !strings.Contains(texts[filepath.Join(checkout(), "docs", "commands.md")], "`"+name) {
			t.Errorf("docs/commands.md lacks %s", name)
		}
	}
	makefile := string(testkit.Must(os.ReadFile(filepath.Join(checkout(), "Makefile"))))
	for where, text := range texts {
		for _, m := range mention.FindAllStringSubmatch(text, -1) {
			help, known := helps[m[1]]
			if words := strings.Fields(m[2]); m[1] == "test" && len(words) > 0 && strings.Contains(help, "\n  "+words[0]+" ") {
				help = vindima(t, "", "test", words[0], "--help")
			}
			if !known || slices.ContainsFunc(flagName.FindAllString(m[2], -1), func(flag string) bool { return !strings.Contains(help, flag+" ") }) {
				t.Errorf("%s: there is no such command or flag: %s", where, m[0])
			}
		}
		for _, m := range makeMention.FindAllStringSubmatch(text, -1) {
			if !strings.Contains(makefile, "\n"+m[1]+":") {
				t.Errorf("%s: the Makefile lacks %s", where, m[1])
			}
		}
	}
}

func TestLinksOfTheDocs(t *testing.T) {
	texts := pages()
	for path, text := range texts {
		for _, m := range link.FindAllStringSubmatch(fenced.ReplaceAllString(text, ""), -1) {
			target := path
			if m[1] != "" {
				target = filepath.Join(filepath.Dir(path), m[1])
			}
			isAnchor := func(h []string) bool {
				return strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == m[2]
			}
			if _, err := os.Stat(target); err != nil || m[2] != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(texts[target], -1), isAnchor) {
				t.Errorf("%s: %s leads nowhere", path, m[0])
			}
		}
	}
}
