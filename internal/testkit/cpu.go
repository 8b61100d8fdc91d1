//go:build unix

package testkit

import (
	"syscall"
	"time"
)

// CPUTime returns the user and system time that this process has spent.
func CPUTime() time.Duration {
	var usage syscall.Rusage
	Must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
