package alerts

import (
	"context"
	"errors"
	"fmt"
	"net/mail"
	"net/url"
	"slices"
	"strings"
	"time"
)

// sendTimeout bounds one attempt on any channel.
const sendTimeout = 20 * time.Second

// Channel is where messages go: a webhook, or mail through an SMTP server.
type Channel struct {
	// Name stands for the channel in queues and logs, which never show its address.
	Name     string `toml:"name"`
	MinLevel Level  `toml:"min_level"`
	// Sites limits the channel to some sites; none means all.
	Sites []string `toml:"sites"`

	Webhook string `toml:"webhook"`
	// Secret is the key with which a webhook's body is signed.
	Secret string `toml:"secret"`

	// SMTP is the server as host:port.
	SMTP string     `toml:"smtp"`
	From string     `toml:"from"`
	To   Recipients `toml:"to"`
	// TLS is "starttls", "implicit" or "none". See Send for the default.
	TLS      string `toml:"tls"`
	Username string `toml:"username"`
	Password string `toml:"password"`
	// CAFile holds the certificate of a private authority to trust, as PEM.
	CAFile string `toml:"ca_file"`
}

// Recipients are mail addresses, written as a list or as one text with commas.
type Recipients []string

// UnmarshalText reads addresses separated by commas.
func (r *Recipients) UnmarshalText(text []byte) error {
	addresses, err := mail.ParseAddressList(string(text))
	if err != nil {
		return fmt.Errorf("%q is not a list of mail addresses", text)
	}
	for _, address := range addresses {
		*r = append(*r, address.String())
	}
	return nil
}

// Serves reports whether the channel takes that site's messages.
func (c Channel) Serves(site string) bool { return len(c.Sites) == 0 || slices.Contains(c.Sites, site) }

// Validate reports the first setting with which nothing could be sent. It never quotes a secret.
func (c Channel) Validate() error {
	switch {
	case (c.Webhook == "") == (c.SMTP == ""):
		return errors.New("give either webhook or smtp")
	case c.SMTP != "":
		return c.validateMail()
	}
	if u, err := url.Parse(c.Webhook); err != nil || u.Host == "" || (u.Scheme != "http" && u.Scheme != "https") {
		return errors.New("webhook must be an address that starts with https:// or http://")
	}
	return nil
}

// Send makes one attempt. Its error holds no secret.
//
// Mail is encrypted: from the start on port 465, and otherwise by STARTTLS,
// which only a server on this machine may go without.
func (c Channel) Send(ctx context.Context, m Message) error {
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	send := c.post
	if c.SMTP != "" {
		send = c.mail
	}
	err := send(ctx, m)
	if err == nil {
		return nil
	}
	// A chat service's webhook address is itself the secret.
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	text := err.Error()
	for _, secret := range []string{c.Webhook, c.Secret, c.Password} {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, "[secret]")
		}
	}
	return errors.New(text)
}

// MaxBackoff is the longest wait between attempts. A message is never given up.
const MaxBackoff = 5 * time.Minute

// Backoff returns the wait after so many failed attempts: 2 s, then doubling.
func Backoff(failures int) time.Duration {
	return min(time.Second<<min(max(failures, 1), 10), MaxBackoff)
}
