package expr

import "sync"

// A memo remembers a pure function's results for the whole process, so that every view,
// model and study that meets the same values shares the work. It is safe for concurrent use.
type memo[V any] struct {
	mu      sync.Mutex
	results map[string]memorised[V]
	size    int
}

type memorised[V any] struct {
	get  func() (V, error)
	size int
}

// mostMemorised is a number of values, which take about 25 bytes each.
const mostMemorised = 8_000_000

// do returns the result for a key, which holds about size values.
func (m *memo[V]) do(key string, size int, compute func() (V, error)) (V, error) {
	m.mu.Lock()
	result, known := m.results[key]
	if !known {
		for old, r := range m.results { // in no order, which suits a scan through the origins as well as any
			if m.size+size <= mostMemorised {
				break
			}
			m.size -= r.size
			delete(m.results, old)
		}
		if m.results == nil {
			m.results = map[string]memorised[V]{}
		}
		result = memorised[V]{sync.OnceValues(compute), size}
		m.results[key], m.size = result, m.size+size
	}
	m.mu.Unlock()
	return result.get()
}
