// Package web serves the API, the pages, health and metrics behind one set of guards.
package web

import (
	"context"
	"crypto/tls"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
)

// Options are a server's settings.
type Options struct {
	// PublicURL is where people reach the server, if that is configured.
	PublicURL string
	// RequireTokens asks for them on loopback too.
	RequireTokens bool
	// TLS is nil for plain HTTP.
	TLS *tls.Config
	// MaxUpload is the size of the largest upload, in bytes.
	MaxUpload int64
	// Pages answers every path that is not the API's.
	Pages http.Handler
}

const (
	headerTimeout = 10 * time.Second
	idleTimeout   = 2 * time.Minute
	maxHeader     = 64 << 10
	// shutdownTimeout is how long requests get to finish at shutdown.
	shutdownTimeout = 10 * time.Second
)

// guardAt returns the rules for a server at that address. A public URL on
// another host means a proxy, whose requests look as if they were local.
func (o Options) guardAt(address net.Addr, svc *service.Service) access.Guard {
	public, err := url.Parse(o.PublicURL)
	proxied := o.PublicURL != "" && (err != nil || !access.IsLoopback(public.Host))
	return access.Guard{
		Service:        svc,
		TokensRequired: o.RequireTokens || proxied || !access.IsLoopback(address.String()),
		HTTPS:          o.TLS != nil || (err == nil && public.Scheme == "https"),
	}
}

// Serve runs the daemon and answers requests until the context
// ends, and then lets both finish. Nothing is answered before the work has started.
func Serve(ctx context.Context, listener net.Listener, svc *service.Service, log zerolog.Logger, opts Options) error {
	guard := opts.guardAt(listener.Addr(), svc)
	if err := warnOfSetUp(ctx, listener.Addr(), guard, log); err != nil {
		return err
	}

	work := daemon.New(svc, log)
	server := &http.Server{
		Handler: newHandler(guard, work, log, opts), TLSConfig: opts.TLS,
		ReadHeaderTimeout: headerTimeout, IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeader,
		// These are mostly the failed handshakes of scanners.
		ErrorLog: slog.NewLogLogger(zerolog.NewSlogHandler(log), slog.LevelDebug),
	}

	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		return work.Run(ctx, func() {
			group.Go(func() error { return serveHTTP(ctx, server, listener, guard, log) })
		})
	})

	return group.Wait()
}

func serveHTTP(ctx context.Context, server *http.Server, listener net.Listener, guard access.Guard, log zerolog.Logger) error {
	scheme := "http"
	serve := server.Serve
	if server.TLSConfig != nil {
		scheme = "https"
		serve = func(l net.Listener) error { return server.ServeTLS(l, "", "") }
	}

	failed := make(chan error, 1)
	go func() { failed <- serve(listener) }()
	log.Info().Str("url", scheme+"://"+listener.Addr().String()).Bool("tokens_required", guard.TokensRequired).Msg("serving")

	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}

	log.Info().Msg("stopping")
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownTimeout)
	defer cancel()

	if err := server.Shutdown(grace); err != nil {
		log.Warn().Msg("some requests took too long to finish, and were cut off")
		return server.Close()
	}

	return nil
}

// warnOfSetUp only warns: alerts must go on even if nobody can sign in.
func warnOfSetUp(ctx context.Context, address net.Addr, guard access.Guard, log zerolog.Logger) error {
	if !guard.TokensRequired {
		return nil
	}
	if !guard.HTTPS && !access.IsLoopback(address.String()) {
		log.Warn().Msg("Tokens will cross the network unencrypted. Use --tls-cert and --tls-key, or a TLS proxy and public_url.")
	}

	list, err := guard.Service.Tokens(ctx)
	if err != nil {
		return err
	}

	inUse := func(t report.Token) bool { return t.RevokedAt == nil }
	if !slices.ContainsFunc(list.Tokens, inUse) {
		log.Warn().Msg("This server requires tokens and there is none, so it refuses everyone. Make one with: monitor tokens create NAME")
	}

	return nil
}
