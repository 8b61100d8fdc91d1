package kernel

import "math"

// Exp sets each value of dst to the exponential of that of src. They may be the same slice.
func Exp(dst, src []float64) {
	require(len(dst) == len(src))
	whole := 0
	if vector && len(src) >= lanes {
		whole = len(src) &^ (lanes - 1)
		expVector(dst[:whole], src)
	}
	expPlain(dst[whole:], src[whole:])
}

func expPlain(dst, src []float64) {
	for i := range dst {
		dst[i] = math.Exp(src[i])
	}
}

// Log sets each value of dst to the natural logarithm of that of src. They may be the same slice.
func Log(dst, src []float64) {
	require(len(dst) == len(src))
	done := 0
	if vector && len(src) >= lanes {
		done = logVector(dst[:len(src)&^(lanes-1)], src)
	}
	logPlain(dst[done:], src[done:])
}

func logPlain(dst, src []float64) {
	for i := range dst {
		dst[i] = math.Log(src[i])
	}
}
