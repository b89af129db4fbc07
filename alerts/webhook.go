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
	"io"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	// postTimeout bounds one attempt.
	postTimeout = 20 * time.Second
	// longestRetryAfter keeps a receiver's mistake from holding back an alarm for hours.
	longestRetryAfter = 15 * time.Minute
	// Of a refusal, so many bytes are read and so many characters are quoted.
	longestAnswer = 64 << 10
	longestQuote  = 200
)

// chatEscapes keeps a point's name from being read as a mention or a link by a chat service.
var chatEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "@", "@\u200b", "](", "]\u200b(", "://", ":\u200b//")

// body returns what is posted, as JSON.
func (c Channel) body(m Message) ([]byte, error) {
	card := newTeamsMessage(m)
	m.Text = chatEscapes.Replace(strings.TrimSuffix(m.Text, m.Link)) + m.Link

	switch {
	case c.Format == "teams":
		return json.Marshal(card)
	case c.Format == "" && isWorkflow(c.Webhook):
		// The standard workflow needs the card, and one of the user's own may read the other keys.
		return json.Marshal(struct {
			Message
			teamsMessage
		}{m, card})
	default:
		return json.Marshal(m)
	}
}

func (c Channel) post(ctx context.Context, m Message) error {
	ctx, cancel := context.WithTimeout(ctx, postTimeout)
	defer cancel()

	body, err := c.body(m)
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
		return c.refusal(response)
	}

	return nil
}

// finalStatuses say that this body is never taken, or that the address is gone for good. 400, 401, 403 and 404
// are not among them: a proxy gives those while the receiver restarts, and a workflow while it is switched off.
var finalStatuses = []int{
	http.StatusGone, http.StatusRequestEntityTooLarge, http.StatusUnsupportedMediaType, http.StatusUnprocessableEntity,
}

func (c Channel) refusal(response *http.Response) *SendError {
	reason := fmt.Sprintf("the receiver answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))

	// Secrets go before the text is cut, since half of one would not be recognised.
	answer, _ := io.ReadAll(io.LimitReader(response.Body, longestAnswer)) // The status is reason enough.
	if quote := shorten(c.redact(string(answer)), longestQuote); quote != "" {
		reason += ": " + quote
	}

	wait := retryAfter(response.Header)
	return &SendError{Reason: reason, RetryAfter: wait, Permanent: wait == 0 && slices.Contains(finalStatuses, response.StatusCode)}
}

// retryAfter reads a number of seconds or a date (RFC 9110, section 10.2.3). It returns zero for anything else.
func retryAfter(header http.Header) time.Duration {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 64); err == nil {
		return time.Duration(min(seconds, uint64(longestRetryAfter/time.Second))) * time.Second
	}

	until, err := http.ParseTime(value)
	if err != nil {
		return 0
	}

	// The receiver's clock may differ from ours.
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}

	return min(max(until.Sub(now), 0), longestRetryAfter)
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
