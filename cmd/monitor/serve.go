package main

import (
	"context"
	"fmt"
	"net"

	"github.com/spf13/cobra"

	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/memory"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web"
	"deformation-monitor/internal/web/pages"
	"deformation-monitor/storage"
)

func newServeCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve [--listen 127.0.0.1:8080]",
		Short: "Read the inboxes on schedule, send alerts, and serve the pages and the API",
		Long: `Runs until it is stopped. Several servers may share one database.

On loopback it needs no token. At any other address, or when public_url names
another host, every request needs one: see "monitor tokens".`,
		Example: `  monitor serve
  monitor serve --listen :8443 --tls-cert fullchain.pem --tls-key key.pem`,
		Args: cobra.NoArgs,
	}

	flags := addServeFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return a.serve(cmd.Context(), flags, nil) }
	return cmd
}

type serveFlags struct {
	listen, certFile, keyFile string
	requireTokens             bool
	maxUploadMB               int64
}

func addServeFlags(cmd *cobra.Command) *serveFlags {
	f := &serveFlags{}
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", "127.0.0.1:8080", "the `address` to serve at; port 0 takes any that is free")
	flags.BoolVar(&f.requireTokens, "require-tokens", false, "ask for tokens on loopback too, as on a shared machine")
	flags.StringVar(&f.certFile, "tls-cert", "", "serve HTTPS with the certificate chain in this PEM `file`")
	flags.StringVar(&f.keyFile, "tls-key", "", "the PEM `file` with the certificate's private key")
	flags.Int64Var(&f.maxUploadMB, "max-upload-mb", 256, "refuse an upload above this `size`")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	return f
}

// serve runs a server until the context ends. prepare may be nil; it runs first, and may add to the configuration.
func (a *app) serve(ctx context.Context, f *serveFlags, prepare func(*storage.Store, *config.Config) error) error {
	if _, _, err := net.SplitHostPort(f.listen); err != nil {
		return usagef("--listen takes a host and a port, as in 127.0.0.1:8080, not %q", f.listen)
	}

	if f.maxUploadMB < 1 || f.maxUploadMB > formats.MaxFileSize>>20 {
		return usagef("--max-upload-mb must be from 1 to %d", formats.MaxFileSize>>20)
	}

	opts := web.Options{RequireTokens: f.requireTokens, MaxUpload: f.maxUploadMB << 20}
	if f.certFile != "" || f.keyFile != "" {
		var err error
		opts.TLS, err = web.LoadTLS(f.certFile, f.keyFile, a.log)
		if err != nil {
			return err
		}
	}

	// The port is taken first, so that a clash shows before the database has to start.
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", f.listen)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	defer listener.Close()

	return a.withStore(ctx, func(store *storage.Store, cfg *config.Config) error {
		if prepare != nil {
			if err := prepare(store, cfg); err != nil {
				return err
			}
		}

		memory.KeepWithinLimit()
		cfg.ServeAt(listener.Addr().(*net.TCPAddr).AddrPort(), opts.TLS != nil)
		svc := service.New(store, cfg, a.log, programVersion())
		opts.PublicURL = cfg.PublicURL
		opts.Pages = pages.New(svc)
		return web.Serve(ctx, listener, svc, a.log, opts)
	})
}
