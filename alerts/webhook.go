package alerts

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"strings"
)

// chatEscapes keeps a point's name from being read as a mention or a link by a chat service.
var chatEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "@", "@\u200b", "](", "]\u200b(", "://", ":\u200b//")

func (c Channel) post(ctx context.Context, m Message) error {
	m.Text = chatEscapes.Replace(strings.TrimSuffix(m.Text, m.Link)) + m.Link
	body, err := json.Marshal(m)
	if err != nil {
		return err
	}

	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.Webhook, bytes.NewReader(body))
	if err != nil {
		return err
	}

	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "monitor")
	request.Header.Set("X-Monitor-Id", m.ID)
	if c.Secret != "" {
		signature := hmac.New(sha256.New, []byte(c.Secret))
		signature.Write(body)
		request.Header.Set("X-Monitor-Signature", "sha256="+hex.EncodeToString(signature.Sum(nil)))
	}

	trust, err := c.trust()
	if err != nil {
		return err
	}

	client := http.Client{
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: trust, DisableKeepAlives: true},
		// Following a redirect would turn the POST into a GET, and lose the message with a 200.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}

	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()

	if response.StatusCode/100 != 2 {
		return fmt.Errorf("the receiver answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	}

	return nil
}

// trust returns TLS settings that accept the system's authorities, or only the channel's own.
func (c Channel) trust() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if c.CAFile == "" {
		return config, nil
	}

	pem, err := os.ReadFile(c.CAFile)
	if err != nil {
		return nil, err
	}

	config.RootCAs = x509.NewCertPool()
	if !config.RootCAs.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("%s holds no PEM certificate", c.CAFile)
	}

	return config, nil
}
