version: "2"

run:
  relative-path-mode: gomod

linters:
  default: standard
  enable: [copyloopvar, depguard, errorlint, forbidigo, gocritic, nilerr, nolintlint, revive, rowserrcheck, sqlclosecheck, unconvert, unparam]
  settings:
    errcheck:
      exclude-functions:
        - (*bufio.Writer).Write # a bufio.Writer keeps its first error for Flush
        - (*bufio.Writer).WriteByte
        - (*bufio.Writer).WriteString
    forbidigo:
      forbid:
        - pattern: ^rand\.(Float|Norm|Exp|Int|Uint|N$|Perm|Shuffle)
          msg: use a seeded source, so that results can be repeated
    # Data flows down these rules, and imports point up them.
    depguard:
      rules:
        series:
          list-mode: lax
          files: ["${base-path}/series/**", "!$test"]
          deny:
            - { pkg: github.com/vindima/vindima, desc: see the table in docs/architecture.md }
        ingest:
          list-mode: lax
          files: ["${base-path}/ingest/**", "${base-path}/internal/lines/**", "!$test"]
          allow:
            - github.com/vindima/vindima/series
            - github.com/vindima/vindima/ingest
            - github.com/vindima/vindima/internal/lines
          deny:
            - { pkg: github.com/vindima/vindima, desc: see the table in docs/architecture.md }
        vintages:
          list-mode: lax
          files: ["${base-path}/vintages/**", "!$test"]
          allow:
            - github.com/vindima/vindima/series
          deny:
            - { pkg: github.com/vindima/vindima, desc: see the table in docs/architecture.md }
        numerics:
          list-mode: lax
          files: ["${base-path}/internal/regress/**", "${base-path}/internal/hypothesis/**", "${base-path}/internal/kernel/**", "${base-path}/internal/statespace/**", "${base-path}/internal/arima/**", "!$test"]
          allow:
            - github.com/vindima/vindima/internal/regress
            - github.com/vindima/vindima/internal/hypothesis
            - github.com/vindima/vindima/internal/kernel
            - github.com/vindima/vindima/internal/statespace
            - github.com/vindima/vindima/internal/arima
            - golang.org/x/sys/cpu # to choose the kernels
          deny:
            - { pkg: github.com/vindima/vindima, desc: see the table in docs/architecture.md }
            - { pkg: time, desc: "no clock, network, file system or database here" }
            - { pkg: os, desc: "no clock, network, file system or database here" }
            - { pkg: net, desc: "no clock, network, file system or database here" }
            - { pkg: io/fs, desc: "no clock, network, file system or database here" }
            - { pkg: io/ioutil, desc: "no clock, network, file system or database here" }
            - { pkg: path/filepath, desc: "no clock, network, file system or database here" }
            - { pkg: syscall, desc: "no clock, network, file system or database here" }
            - { pkg: database, desc: "no clock, network, file system or database here" }
            - { pkg: crypto/rand, desc: "no clock, network, file system or database here" }
            - { pkg: golang.org/x/sys, desc: "no clock, network, file system or database here" }
        transform:
          list-mode: lax
          files: ["${base-path}/transform/**", "!$test"]
          allow:
            - github.com/vindima/vindima/series
            - github.com/vindima/vindima/transform
            - github.com/vindima/vindima/internal/regress
            - github.com/vindima/vindima/internal/hypothesis
            - github.com/vindima/vindima/internal/kernel
            - github.com/vindima/vindima/internal/statespace
            - github.com/vindima/vindima/internal/arima
          deny:
            - { pkg: github.com/vindima/vindima, desc: see the table in docs/architecture.md }
            - { pkg: time, desc: "no clock, network, file system or database here" }
            - { pkg: os, desc: "no clock, network, file system or database here" }
            - { pkg: net, desc: "no clock, network, file system or database here" }
            - { pkg: io/fs, desc: "no clock, network, file system or database here" }
            - { pkg: io/ioutil, desc: "no clock, network, file system or database here" }
            - { pkg: path/filepath, desc: "no clock, network, file system or database here" }
            - { pkg: syscall, desc: "no clock, network, file system or database here" }
            - { pkg: database, desc: "no clock, network, file system or database here" }
            - { pkg: crypto/rand, desc: "no clock, network, file system or database here" }
            - { pkg: golang.org/x/sys, desc: "no clock, network, file system or database here" }
        estimate:
          list-mode: lax
          files: ["${base-path}/estimate/**", "!$test"]
          allow:
            - github.com/vindima/vindima/series
            - github.com/vindima/vindima/transform
            - github.com/vindima/vindima/estimate
            - github.com/vindima/vindima/internal/regress
            - github.com/vindima/vindima/internal/hypothesis
            - github.com/vindima/vindima/internal/kernel
            - github.com/vindima/vindima/internal/statespace
            - github.com/vindima/vindima/internal/arima
          deny:
            - { pkg: github.com/vindima/vindima, desc: see the table in docs/architecture.md }
            - { pkg: time, desc: "no clock, network, file system or database here" }
            - { pkg: os, desc: "no clock, network, file system or database here" }
            - { pkg: net, desc: "no clock, network, file system or database here" }
            - { pkg: io/fs, desc: "no clock, network, file system or database here" }
            - { pkg: io/ioutil, desc: "no clock, network, file system or database here" }
            - { pkg: path/filepath, desc: "no clock, network, file system or database here" }
            - { pkg: syscall, desc: "no clock, network, file system or database here" }
            - { pkg: database, desc: "no clock, network, file system or database here" }
            - { pkg: crypto/rand, desc: "no clock, network, file system or database here" }
            - { pkg: golang.org/x/sys, desc: "no clock, network, file system or database here" }
        evaluate:
          list-mode: lax
          files: ["${base-path}/evaluate/**", "!$test"]
          allow:
            - github.com/vindima/vindima/series
            - github.com/vindima/vindima/internal/regress
            - github.com/vindima/vindima/internal/hypothesis
            - github.com/vindima/vindima/internal/kernel
            - github.com/vindima/vindima/internal/statespace
            - github.com/vindima/vindima/internal/arima
          deny:
            - { pkg: github.com/vindima/vindima, desc: see the table in docs/architecture.md }
        publish:
          list-mode: lax
          files: ["${base-path}/publish/**", "!$test"]
          allow:
            - github.com/vindima/vindima/series
            - github.com/vindima/vindima/evaluate
            - github.com/vindima/vindima/publish
          deny:
            - { pkg: github.com/vindima/vindima, desc: see the table in docs/architecture.md }
        data:
          list-mode: lax
          files: ["${base-path}/data/**", "!$test"]
          deny:
            - { pkg: github.com/vindima/vindima, desc: see the table in docs/architecture.md }
        models:
          list-mode: lax
          files: ["${base-path}/internal/models/**", "!$test"]
          allow:
            - github.com/vindima/vindima/series
            - github.com/vindima/vindima/estimate
          deny:
            - { pkg: github.com/vindima/vindima, desc: see the table in docs/architecture.md }
            - { pkg: time, desc: "no clock, network, file system or database here" }
            - { pkg: os, desc: "no clock, network, file system or database here" }
            - { pkg: net, desc: "no clock, network, file system or database here" }
            - { pkg: io/fs, desc: "no clock, network, file system or database here" }
            - { pkg: io/ioutil, desc: "no clock, network, file system or database here" }
            - { pkg: path/filepath, desc: "no clock, network, file system or database here" }
            - { pkg: syscall, desc: "no clock, network, file system or database here" }
            - { pkg: database, desc: "no clock, network, file system or database here" }
            - { pkg: crypto/rand, desc: "no clock, network, file system or database here" }
            - { pkg: golang.org/x/sys, desc: "no clock, network, file system or database here" }
        below-schedules:
          list-mode: lax
          files: ["${base-path}/internal/**", "${base-path}/schedules/**", "!${base-path}/internal/cli/**", "!$test"]
          deny:
            - { pkg: github.com/vindima/vindima/schedules, desc: only internal/cli runs the stages }
            - { pkg: github.com/vindima/vindima/internal/cli, desc: only cmd/vindima runs the command line }
        cmd:
          list-mode: lax
          files: ["${base-path}/cmd/**", "!$test"]
          allow:
            - github.com/vindima/vindima/internal/cli
          deny:
            - { pkg: github.com/vindima/vindima, desc: see the table in docs/architecture.md }
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/vindima/vindima]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
