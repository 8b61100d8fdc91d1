//go:build !amd64 || purego

package kernel

// vector says whether the assembly is in use. Here there is none, and its names stand for the plain loops.
const vector = false

func multiplyVector(p *product)                       { multiplyPlain(p) }
func accumulateVector(dst, src []float64, stride int) { accumulatePlain(dst, src, stride) }
func forwardVector(s *Smoother)                       { forwardPlain(s) }
func backwardVector(s *Smoother)                      { backwardPlain(s) }
func expVector(dst, src []float64)                    { expPlain(dst, src) }
func logVector(_, _ []float64) (done int)             { return 0 }
