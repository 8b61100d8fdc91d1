// Package build says which build of the program this is.
package build

import (
	"cmp"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/vindima/vindima/internal/kernel"
)

// Info describes a build, and the kernels that it has chosen on this machine.
type Info struct {
	Version  string // a tag, or Go's pseudo-version of the commit
	Commit   string // "unknown" if it was not built in a clone
	Modified bool   // the clone had changes that were not committed
	Go       string
	OS, Arch string
	Kernels  string
}

// This describes the running program.
var This = sync.OnceValue(func() Info {
	this := Info{"(devel)", "unknown", false, runtime.Version(), runtime.GOOS, runtime.GOARCH, kernel.Name()}
	if info, ok := debug.ReadBuildInfo(); ok {
		this.Version = cmp.Or(info.Main.Version, this.Version)
		for _, setting := range info.Settings {
			switch setting.Key {
			case "vcs.revision":
				this.Commit = setting.Value
			case "vcs.modified":
				this.Modified = setting.Value == "true"
			}
		}
	}
	return this
})

// Program is stored with each fit, since its last bits may depend on any of these.
func (i Info) Program() string { return i.Version + " " + i.Go + " " + i.Arch + " " + i.Kernels }
