GOLANGCI_VERSION := v2.15.0
GOLANGCI := bin/golangci-lint-$(GOLANGCI_VERSION)

.PHONY: build install dist demo audit test lint bench scale cores varmax fuzz clean

# The commit goes into the binary whatever GOFLAGS says, unless git cannot read the folder.
STAMP := -buildvcs=$(shell git rev-parse HEAD >/dev/null 2>&1 && echo auto || echo false)

build:
	go build $(STAMP) -o bin/vindima ./cmd/vindima

PREFIX ?= $(HOME)/.local
install: build
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 bin/vindima "$(DESTDIR)$(PREFIX)/bin/vindima"
	.ci/completions bin/vindima "$(DESTDIR)$(PREFIX)/share"

DIST ?= dist
DIST_FLAGS ?= -trimpath
dist:
	.ci/dist "$(DIST)" $(STAMP) $(DIST_FLAGS)

# The demo's folder is made afresh only by `make clean`, so a second run shows that nothing is recomputed.
demo: build
	bin/vindima demo vindima-demo

# Every study of the demo, checked in full.
audit: demo
	bin/vindima -C vindima-demo audit --all

# -count=1 because go test cannot see that the binary built by cmd/vindima's tests has changed, and would repeat a cached result.
test:
	@test -n "$$VINDIMA_SHARED" || echo "VINDIMA_SHARED is not set: the tests on real data and peers' results are skipped."
	@command -v chromium >/dev/null || echo "chromium is not on PATH: the tests of the report in a browser are skipped."
	@test -n "$$VINDIMA_TEST_POSTGRES" || echo "VINDIMA_TEST_POSTGRES is not set: the tests of the queue are skipped. Run them with: .ci/postgres with make test"
	go test -count=1 -timeout 30m ./...

lint: $(GOLANGCI)
	go build ./...
	go vet ./...
	$(GOLANGCI) run ./...

$(GOLANGCI):
	GOBIN=$(CURDIR)/bin go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)
	mv bin/golangci-lint $@

bench:
	go test -run '^$$' -bench . -benchtime 5s -p 1 ./vintages ./internal/backtest
	go test -run '^$$' -bench ADF -cpu 1 ./transform/unitroot
	go test -run '^$$' -bench Automatic -benchtime 3x -cpu 1 ./transform/seasonal
	go test -run '^$$' -bench Import -benchtime 1x -timeout 30m ./cmd/vindima
	go test -run '^$$' -bench Sweep -benchtime 1x -count 3 ./estimate/tvpvar ./estimate/favar
	go test -run '^$$' -bench Credit -benchtime 1x -timeout 30m ./cmd/vindima
	go test -run '^$$' -bench . -benchtime 200x -cpu 1 ./estimate/dfm
	go test -run '^$$' -bench Start -benchtime 10x -cpu 1 ./estimate/coincident
	go test -run '^$$' -bench Width -cpu 1 ./internal/statespace

# SCALE_STORES, if it names a folder, keeps the simulated stores for the next time.
scale:
	go test -run '^$$' -bench 'Store|Study' -benchtime 1x -timeout 4h ./cmd/vindima
	.ci/postgres with go test -run '^$$' -bench Queue -benchtime 1x ./cmd/vindima

cores:
	go test -run '^$$' -bench Cores -benchtime 2x -timeout 1h ./cmd/vindima

# The VARMAX's convergence at the paper's size, and its speed against the peers that are installed.
varmax:
	go test -run '^$$' -bench PapersSize -benchtime 1x -cpu 1 ./estimate/varmax/internal/mle
	go test -run '^$$' -bench . -benchtime 20x -cpu 1 -timeout 30m ./estimate/varmax

clean:
	rm -rf bin dist vindima-demo

FUZZTIME := 1m
fuzz:
	go test -run '^$$' -fuzz Label -fuzztime $(FUZZTIME) ./ingest/internal/notation
	go test -run '^$$' -fuzz Number -fuzztime $(FUZZTIME) ./ingest/internal/notation
	go test -run '^$$' -fuzz Layouts -fuzztime $(FUZZTIME) ./ingest/files
