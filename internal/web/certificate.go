package web

import (
	"crypto/tls"
	"fmt"
	"sync"
	"time"

	"github.com/rs/zerolog"
)

// certificate is read again from its files as it is used, since a server outlives many renewals.
type certificate struct {
	certFile, keyFile string
	log               zerolog.Logger

	mu      sync.Mutex
	current *tls.Certificate
	readAt  time.Time
}

// certificateReloadInterval spares each handshake the reading of two files.
const certificateReloadInterval = time.Minute

// LoadTLS returns the settings for serving with a certificate and key in PEM files.
func LoadTLS(certFile, keyFile string, log zerolog.Logger) (*tls.Config, error) {
	c := &certificate{certFile: certFile, keyFile: keyFile, log: log}
	if err := c.read(time.Now()); err != nil {
		return nil, err
	}

	get := func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return c.at(time.Now()), nil }
	return &tls.Config{GetCertificate: get}, nil
}

func (c *certificate) read(now time.Time) error {
	c.readAt = now
	pair, err := tls.LoadX509KeyPair(c.certFile, c.keyFile)
	if err != nil {
		return fmt.Errorf("the certificate %s with the key %s: %w", c.certFile, c.keyFile, err)
	}
	c.current = &pair
	return nil
}

func (c *certificate) at(now time.Time) *tls.Certificate {
	c.mu.Lock()
	defer c.mu.Unlock()

	if now.Sub(c.readAt) >= certificateReloadInterval {
		if err := c.read(now); err != nil {
			c.log.Warn().Err(err).Msg("the old certificate stays in use")
		}
	}

	return c.current
}
