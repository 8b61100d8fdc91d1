//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// vector says whether the assembly is in use.
var vector = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func multiplyVector(p *product)

//go:noescape
func accumulateVector(dst, src []float64, stride int)

//go:noescape
func forwardVector(s *Smoother)

//go:noescape
func backwardVector(s *Smoother)

//go:noescape
func expVector(dst, src []float64)

// logVector stops short of any value that is not a positive, normal, finite number.
//
//go:noescape
func logVector(dst, src []float64) (done int)
