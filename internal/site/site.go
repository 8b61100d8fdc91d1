// Package site serves a workspace's published folder, its health and its metrics, and nothing else of it.
package site

import (
	"context"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"slices"
	"strings"

	"github.com/vindima/vindima/internal/health"
)

// Handler serves the folder out. status is asked at each request for health or metrics.
func Handler(out string, status func(context.Context) (health.Status, error)) http.Handler {
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", metrics(status))
	// The reasons stay in `vindima status`, since they name paths and quote services.
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, r *http.Request) {
		switch s, err := status(r.Context()); {
		case err != nil || !s.Working():
			http.Error(w, "failing; see vindima status", http.StatusServiceUnavailable)
		case s.NeedsAttention():
			fmt.Fprintln(w, "ok, but see vindima status")
		default:
			fmt.Fprintln(w, "ok")
		}
	})
	routes.HandleFunc("GET /", func(w http.ResponseWriter, r *http.Request) {
		// A root lets no path and no link lead out of it.
		root, err := os.OpenRoot(out)
		if err != nil {
			http.Error(w, "Nothing has been published yet.", http.StatusNotFound)
			return
		}
		defer root.Close()
		w.Header().Set("Cache-Control", "no-cache")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		http.FileServerFS(visible{root.FS()}).ServeHTTP(w, r)
	})
	return routes
}

// visible is a folder without its hidden files, such as a study that is being written.
type visible struct{ fs.FS }

func hidden(name string) bool { return strings.HasPrefix(name, ".") }

func (v visible) Open(name string) (fs.File, error) {
	if name != "." && slices.ContainsFunc(strings.Split(name, "/"), hidden) {
		return nil, fs.ErrNotExist
	}
	info, err := fs.Stat(v.FS, name)
	if err != nil || !info.IsDir() && !info.Mode().IsRegular() {
		return nil, fs.ErrNotExist
	}
	file, err := v.FS.Open(name)
	if folder, ok := file.(fs.ReadDirFile); ok && info.IsDir() {
		return listing{folder}, nil
	}
	return file, err
}

type listing struct{ fs.ReadDirFile }

func (l listing) ReadDir(n int) ([]fs.DirEntry, error) {
	entries, err := l.ReadDirFile.ReadDir(n)
	return slices.DeleteFunc(entries, func(entry fs.DirEntry) bool { return hidden(entry.Name()) }), err
}
