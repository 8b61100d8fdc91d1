package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

// licenceWords are those by which each accepted licence is known.
var licenceWords = map[string]string{
	"MIT":          "Permission is hereby granted, free of charge",
	"BSD-3-Clause": "endorse or promote",
	"BSD-2-Clause": "Redistribution and use in source and binary forms",
	"Apache-2.0":   "Apache License",
	"Unlicense":    "free and unencumbered software",
	"CC-BY-4.0":    "Creative Commons Attribution 4.0",
	"FTL":          "The FreeType License",
	"MPL-2.0":      "Mozilla Public License Version 2.0",
}

var (
	licenceFile = regexp.MustCompile(`(?i)^(licen[cs]e|unlicense|copying)`)
	copyleft    = regexp.MustCompile(`(?i)(General|Mozilla|Eclipse|Union) Public Licen[cs]e|Common Development and Distribution|ShareAlike`)
)

func licenceText(dir string) (text string) {
	for _, entry := range testkit.Must(os.ReadDir(dir)) {
		if !entry.IsDir() && licenceFile.MatchString(entry.Name()) {
			text += string(testkit.Must(os.ReadFile(filepath.Join(dir, entry.Name()))))
		}
	}
	if text == "" {
		readme, _ := os.ReadFile(filepath.Join(dir, "README.md")) // with none, no licence is found
		text = string(readme)
	}
	return strings.Join(strings.Fields(text), " ")
}

func TestLicencesAreListedAndOnlyRiverIsCopyleft(t *testing.T) {
	t.Parallel()
	listed := map[string]string{}
	for line := range strings.Lines(string(testkit.Must(os.ReadFile("../../docs/licences.md")))) {
		if cells := strings.Split(line, "|"); len(cells) == 4 && licenceWords[strings.TrimSpace(cells[1])] != "" {
			for module := range strings.SplitSeq(cells[2], ",") {
				listed[strings.Trim(module, "` ")] = strings.TrimSpace(cells[1])
			}
		}
	}
	built := testkit.Must(exec.Command("go", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}").Output())
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(string(built)))) {
		module, dir, _ := strings.Cut(strings.TrimSpace(line), " ")
		licence, text := listed[module], licenceText(dir)
		switch delete(listed, module); {
		case licence == "":
			t.Errorf("docs/licences.md does not list %s", module)
		case !strings.Contains(text, licenceWords[licence]):
			t.Errorf("%s is not under %s", module, licence)
		case copyleft.MatchString(text) && licence != "FTL" && !strings.HasPrefix(module, "github.com/riverqueue/river"): // FreeType offers a choice
			t.Errorf("%s is under the %s", module, copyleft.FindString(text))
		}
	}
	for module := range listed {
		t.Errorf("docs/licences.md lists %s, which is not in the program", module)
	}
}
