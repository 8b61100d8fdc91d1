package models

import (
	"sync"

	"github.com/vindima/vindima/estimate"
)

// decoded holds the models of recent specs, since reading a small model's options takes about as long as fitting it.
var decoded = struct {
	sync.Mutex
	models map[Spec]estimate.Model
}{models: map[Spec]estimate.Model{}}

const mostDecoded = 1 << 14

// remembered is model, but several fits may be given the same one at once.
func (s Spec) remembered() (model estimate.Model, err error) {
	decoded.Lock()
	defer decoded.Unlock()
	if model = decoded.models[s]; model != nil {
		return model, nil
	}
	if model, err = s.model(); err != nil {
		return nil, err
	}
	if len(decoded.models) >= mostDecoded {
		clear(decoded.models)
	}
	decoded.models[s] = model
	return model, nil
}
