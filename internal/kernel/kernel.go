// Package kernel has the inner loops of the samplers and filters, for matrices of any size.
//
// Plain Go defines each answer. On amd64 with AVX2 and FMA, assembly is chosen at start-up,
// unless the program was built with the tag purego. The two differ by rounding, since the
// assembly fuses products and sums in another order; each repeats its own bits exactly.
// Only what returns a new value, or outgrows its room, allocates. A wrong shape panics.
package kernel

// lanes is how many float64s a vector register holds.
const lanes = 4

// Name returns the name of the kernels in use: "avx2" or "go".
func Name() string {
	if vector {
		return "avx2"
	}
	return "go"
}

// padded rounds a length up to whole registers.
func padded(n int) int { return (n + lanes - 1) &^ (lanes - 1) }

func require(ok bool) {
	if !ok {
		panic("kernel: wrong shape")
	}
}
