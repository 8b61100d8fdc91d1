package estimate

import "sync"

// Shared lets the models of a grid do common work once. It is safe for concurrent use.
type Shared struct{ results sync.Map }

// Share returns compute's result, from an earlier call with an equal key if there
// was one. The key must be of the caller's own type and cover all that the result
// depends on ([series.Series.Digest] stands for a series), and the result must not
// be changed: a fit is then the same with or without sharing.
func Share[K comparable, V any](s *Shared, key K, compute func() (V, error)) (V, error) {
	if s == nil {
		return compute()
	}
	once, known := s.results.Load(key)
	if !known {
		once, _ = s.results.LoadOrStore(key, sync.OnceValues(compute))
	}
	return once.(func() (V, error))()
}
