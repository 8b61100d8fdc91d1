//go:build unix

package command

import (
	"os/exec"
	"syscall"
)

// inGroup makes the end of a process's time the end of its children too.
func inGroup(process *exec.Cmd) {
	process.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	process.Cancel = func() error { return syscall.Kill(-process.Process.Pid, syscall.SIGKILL) }
}
