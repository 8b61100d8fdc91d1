GOLANGCI_VERSION := v2.15.0
GOLANGCI := bin/golangci-lint-$(GOLANGCI_VERSION)

.PHONY: build demo audit test lint bench fuzz clean

build:
	go build -o bin/vindima ./cmd/vindima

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
	go test -count=1 ./...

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
	go test -run '^$$' -bench 'Audit/^20' -benchtime 1x ./internal/audit
	go test -run '^$$' -bench Import -benchtime 1x -timeout 30m ./cmd/vindima
	go test -run '^$$' -bench Sweep -benchtime 1x -count 3 ./estimate/tvpvar
	go test -run '^$$' -bench . -benchtime 200x -cpu 1 ./estimate/dfm
	go test -run '^$$' -bench Start -benchtime 10x -cpu 1 ./estimate/coincident
	go test -run '^$$' -bench Width -cpu 1 ./internal/statespace

# The VARMAX's convergence at the paper's size, and its speed against the peers that are installed.
.PHONY: varmax
varmax:
	go test -run '^$$' -bench PapersSize -benchtime 1x -cpu 1 ./estimate/varmax/internal/mle
	go test -run '^$$' -bench . -benchtime 20x -cpu 1 -timeout 30m ./estimate/varmax

clean:
	rm -rf bin vindima-demo

FUZZTIME := 1m
fuzz:
	go test -run '^$$' -fuzz Label -fuzztime $(FUZZTIME) ./ingest/internal/notation
	go test -run '^$$' -fuzz Number -fuzztime $(FUZZTIME) ./ingest/internal/notation
	go test -run '^$$' -fuzz Layouts -fuzztime $(FUZZTIME) ./ingest/files
