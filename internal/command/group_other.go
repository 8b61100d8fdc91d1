//go:build !unix

package command

import "os/exec"

func inGroup(*exec.Cmd) {}
