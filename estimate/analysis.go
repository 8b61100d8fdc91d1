package estimate

import "context"

// An Analyst is a [Model] with more to show than is worth computing and storing at every origin.
type Analyst interface {
	// Analyse is asked only of the fits that a person looks at. Like Fit, it must depend on nothing but the options and the problem.
	Analyse(ctx context.Context, p Problem) (Analysis, error)
}

// An Analysis adds to the paths and tables of a [Result].
type Analysis struct {
	Paths  []Path
	Tables []Table
}
