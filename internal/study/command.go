package study

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/tomltree"
)

var commandKeys = []string{"command", "data", "files", "time_limit", "variables"}

// mostScript bounds a command's files, which are stored with each of its fits.
const mostScript = 256 << 10

// command configures a model of that kind, with the content of its files among its options.
func (r *modelReader) command(m *Model, settings []*tomltree.Node, table *tomltree.Node) error {
	c, limit := models.Command{Files: map[string]string{}, Data: "csv"}, 10*time.Minute
	var common []*tomltree.Node
	readers := tomltree.Readers{
		"command":    func(n *tomltree.Node) error { return r.study.readCommand(n, &c) },
		"files":      func(n *tomltree.Node) error { return r.study.readFiles(n, &c) },
		"time_limit": tomltree.Duration(&limit, time.Millisecond),
		"variables":  func(n *tomltree.Node) error { common = append(common, n); return nil },
		"data": func(n *tomltree.Node) (err error) {
			if c.Data, err = n.Text(); err == nil && c.Data != "csv" && c.Data != "arrow" {
				return n.Unknown("form of data", c.Data, []string{"csv", "arrow"})
			}
			return err
		},
	}
	for _, n := range settings {
		if err := readers[n.Key](n); err != nil {
			return err
		}
	}
	if len(c.Command) == 0 {
		return table.Errorf(`%s has no command; add the likes of command = ["Rscript", "model.R"]`, m.Name)
	}
	if err := r.configure(m, models.CommandKind, common, table); err != nil {
		return err
	}
	c.Variables, c.Seconds = names(m.Set.Variables), limit.Seconds()
	options, err := json.Marshal(c)
	m.Spec.Options = string(options)
	return err
}

// readCommand takes each word that names a file of the workspace for a script.
func (s *Study) readCommand(list *tomltree.Node, c *models.Command) error {
	items, err := list.List()
	if err != nil {
		return list.Errorf(`command is a list of words, since no shell splits it; write the likes of ["Rscript", "model.R"]`)
	}
	scripts := 0
	for i, item := range items {
		word := item.Literal()
		if c.Command = append(c.Command, word); i > 0 && (filepath.IsAbs(word) || strings.HasPrefix(word, "../")) {
			return item.Errorf("%s is outside the workspace, so a change to it would go unseen; put it in the workspace's folder, and give its path from there", word)
		}
		if s.context.ReadFile == nil || i == 0 && !strings.Contains(word, "/") { // a program on PATH
			continue
		}
		if data, unreadable := s.context.ReadFile(word); unreadable == nil {
			scripts, err = scripts+1, s.keep(item, data, c)
		}
		if err != nil {
			return err
		}
	}
	if scripts == 0 {
		return list.Errorf("no word of the command names a file in the workspace's folder; give the script's path from there")
	}
	return nil
}

func (s *Study) readFiles(list *tomltree.Node, c *models.Command) error {
	items, err := list.List()
	if err != nil {
		return err
	}
	for _, item := range items {
		data, err := s.readFile(item, giveOwnPath)
		if err != nil {
			return err
		}
		if err := s.keep(item, data, c); err != nil {
			return err
		}
	}
	return nil
}

func (s *Study) keep(name *tomltree.Node, data []byte, c *models.Command) error {
	path := s.listFile(name)
	if !utf8.Valid(data) || len(data) > mostScript {
		return name.Errorf("%s must be text in UTF-8, of at most %d KiB; save it so, and import any data as series", path, mostScript>>10)
	}
	c.Files[path] = string(data)
	return nil
}
