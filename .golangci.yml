version: "2"

run:
  timeout: 8m

linters:
  default: standard
  enable:
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - gocheckcompilerdirectives
    - gocritic
    - intrange
    - makezero
    - misspell
    - modernize
    - nilerr
    - nilnesserr
    - noctx
    - nolintlint
    - reassign
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
    - zerologlint

  settings:
    errcheck:
      exclude-functions:
        - (github.com/jackc/pgx/v5.Tx).Rollback
    misspell:
      locale: UK
      mode: restricted # comments only: identifiers follow the libraries' spelling
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      enable-default-rules: true
      rules:
        - name: early-return
        - name: use-any

    # Imports run one way. Each layer below is denied the layers above it.
    depguard:
      rules:
        mathematics:
          files:
            - "${base-path}/epochs/*.go"
            - "${base-path}/epochs/{accuracy,adjust,compare}/**"
            - "${base-path}/stransform/**"
            - "${base-path}/internal/linalg/**"
            - "!$test"
          deny:
            - {pkg: os, desc: the mathematics does no I/O}
            - {pkg: net, desc: the mathematics does no I/O}
            - {pkg: log, desc: the mathematics does no logging}
            - {pkg: github.com/rs/zerolog, desc: the mathematics does no logging}
        sql:
          files: ["${base-path}/alerts/**", "${base-path}/epochs/**", "${base-path}/internal/{report,analysis,service,daemon,web}/**", "!$test"]
          deny:
            - {pkg: github.com/jackc/pgx, desc: SQL belongs in storage}
            - {pkg: database/sql, desc: SQL belongs in storage}
        daemon:
          files: ["${base-path}/internal/daemon/**", "!$test"]
          deny:
            - pkg: deformation-monitor/internal/web
        analysis:
          files: ["${base-path}/internal/analysis/**", "!$test"]
          deny:
            - pkg: deformation-monitor/internal/web
            - pkg: deformation-monitor/internal/daemon
            - pkg: deformation-monitor/internal/service
            - {pkg: deformation-monitor/internal/store, desc: the work on files needs no database}
            - {pkg: deformation-monitor/storage, desc: the work on files needs no database}
        service:
          files: ["${base-path}/internal/service/**", "!$test"]
          deny:
            - pkg: deformation-monitor/internal/web
            - pkg: deformation-monitor/internal/daemon
        report:
          files: ["${base-path}/internal/report/**", "!$test"]
          deny:
            - pkg: deformation-monitor/internal/web
            - pkg: deformation-monitor/internal/daemon
            - pkg: deformation-monitor/internal/service
            - pkg: deformation-monitor/internal/analysis
        storage:
          files: ["${base-path}/storage/**", "!$test"]
          deny:
            - pkg: deformation-monitor/internal/web
            - pkg: deformation-monitor/internal/daemon
            - pkg: deformation-monitor/internal/service
            - pkg: deformation-monitor/internal/analysis
            - pkg: deformation-monitor/internal/report
        migrations:
          files: ["${base-path}/migrations/**", "!$test"]
          deny:
            - pkg: deformation-monitor/internal/web
            - pkg: deformation-monitor/internal/daemon
            - pkg: deformation-monitor/internal/service
            - pkg: deformation-monitor/internal/analysis
            - pkg: deformation-monitor/internal/report
            - pkg: deformation-monitor/storage
        alerts:
          files: ["${base-path}/alerts/**", "!$test"]
          deny:
            - pkg: deformation-monitor/internal/web
            - pkg: deformation-monitor/internal/daemon
            - pkg: deformation-monitor/internal/service
            - pkg: deformation-monitor/internal/analysis
            - pkg: deformation-monitor/internal/report
            - pkg: deformation-monitor/storage
            - pkg: deformation-monitor/migrations
        formats:
          files: ["${base-path}/epochs/formats/**", "!$test"]
          deny:
            - pkg: deformation-monitor/internal/web
            - pkg: deformation-monitor/internal/daemon
            - pkg: deformation-monitor/internal/service
            - pkg: deformation-monitor/internal/analysis
            - pkg: deformation-monitor/internal/report
            - pkg: deformation-monitor/storage
            - pkg: deformation-monitor/migrations
            - pkg: deformation-monitor/alerts
        accuracy:
          files: ["${base-path}/epochs/accuracy/**", "!$test"]
          deny:
            - pkg: deformation-monitor/internal/web
            - pkg: deformation-monitor/internal/daemon
            - pkg: deformation-monitor/internal/service
            - pkg: deformation-monitor/internal/analysis
            - pkg: deformation-monitor/internal/report
            - pkg: deformation-monitor/storage
            - pkg: deformation-monitor/migrations
            - pkg: deformation-monitor/alerts
            - pkg: deformation-monitor/epochs/formats
        compare:
          files: ["${base-path}/epochs/compare/**", "!$test"]
          deny:
            - pkg: deformation-monitor/internal/web
            - pkg: deformation-monitor/internal/daemon
            - pkg: deformation-monitor/internal/service
            - pkg: deformation-monitor/internal/analysis
            - pkg: deformation-monitor/internal/report
            - pkg: deformation-monitor/storage
            - pkg: deformation-monitor/migrations
            - pkg: deformation-monitor/alerts
            - pkg: deformation-monitor/epochs/formats
            - pkg: deformation-monitor/epochs/accuracy
        adjust:
          files: ["${base-path}/epochs/adjust/**", "!$test"]
          deny:
            - pkg: deformation-monitor/internal/web
            - pkg: deformation-monitor/internal/daemon
            - pkg: deformation-monitor/internal/service
            - pkg: deformation-monitor/internal/analysis
            - pkg: deformation-monitor/internal/report
            - pkg: deformation-monitor/storage
            - pkg: deformation-monitor/migrations
            - pkg: deformation-monitor/alerts
            - pkg: deformation-monitor/epochs/formats
            - pkg: deformation-monitor/epochs/accuracy
            - pkg: deformation-monitor/epochs/compare
        epochs:
          files: ["${base-path}/epochs/*.go", "!$test"]
          deny:
            - pkg: deformation-monitor/internal/web
            - pkg: deformation-monitor/internal/daemon
            - pkg: deformation-monitor/internal/service
            - pkg: deformation-monitor/internal/analysis
            - pkg: deformation-monitor/internal/report
            - pkg: deformation-monitor/storage
            - pkg: deformation-monitor/migrations
            - pkg: deformation-monitor/alerts
            - pkg: deformation-monitor/epochs/formats
            - pkg: deformation-monitor/epochs/accuracy
            - pkg: deformation-monitor/epochs/compare
            - pkg: deformation-monitor/epochs/adjust
        stransform:
          files: ["${base-path}/stransform/**", "!$test"]
          deny:
            - pkg: deformation-monitor/internal/web
            - pkg: deformation-monitor/internal/daemon
            - pkg: deformation-monitor/internal/service
            - pkg: deformation-monitor/internal/analysis
            - pkg: deformation-monitor/internal/report
            - pkg: deformation-monitor/storage
            - pkg: deformation-monitor/migrations
            - pkg: deformation-monitor/alerts
            - pkg: deformation-monitor/epochs
        linalg:
          files: ["${base-path}/internal/linalg/**", "!$test"]
          deny:
            - pkg: deformation-monitor/internal/web
            - pkg: deformation-monitor/internal/daemon
            - pkg: deformation-monitor/internal/service
            - pkg: deformation-monitor/internal/analysis
            - pkg: deformation-monitor/internal/report
            - pkg: deformation-monitor/storage
            - pkg: deformation-monitor/migrations
            - pkg: deformation-monitor/alerts
            - pkg: deformation-monitor/epochs
            - pkg: deformation-monitor/stransform

  exclusions:
    presets:
      - std-error-handling
    rules:
      # These names are deprecated for other programs, not for ours.
      - linters: [staticcheck]
        text: "SA1019: .* It serves only the monitor program"

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - deformation-monitor
