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
	// TLS is "starttls", "implicit" or "none". By default it is implicit on port
	// 465, and otherwise STARTTLS, which only a server on this machine may go without.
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

	*r = nil
	for _, address := range addresses {
		*r = append(*r, address.String())
	}

	return nil
}

// Takes reports whether the channel is told of a site's alerts at that level.
func (c Channel) Takes(site string, level Level) bool {
	return level.Rank() >= c.MinLevel.Rank() && (len(c.Sites) == 0 || slices.Contains(c.Sites, site))
}

// Validate reports the first setting with which nothing could be sent. It never quotes a secret.
func (c Channel) Validate() error {
	if err := c.MinLevel.Validate(); err != nil {
		return err
	}

	switch {
	case (c.Webhook == "") == (c.SMTP == ""):
		return errors.New("give either webhook or smtp")
	case c.SMTP != "":
		return c.validateMail()
	case c.From+c.TLS+c.Username+c.Password != "" || len(c.To) > 0:
		return errors.New("from, to, tls, username and password are for smtp, not for a webhook")
	}

	if u, err := url.Parse(c.Webhook); err != nil || u.Host == "" || (u.Scheme != "http" && u.Scheme != "https") {
		return errors.New("webhook must be an address that starts with https:// or http://")
	}

	return nil
}

// Send makes one attempt, and returns an error unless everyone now has the
// message. A mail server may take some recipients and refuse others: those that
// it took are added to had, and are left out if that is passed in again.
//
// The error holds no secret.
func (c Channel) Send(ctx context.Context, m Message, had []string) (have []string, err error) {
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	if c.SMTP != "" {
		var reached []string
		reached, err = c.mail(ctx, m, had)
		return slices.Concat(had, reached), c.redact(err)
	}
	return had, c.redact(c.post(ctx, m))
}

func (c Channel) redact(err error) error {
	if err == nil {
		return nil
	}

	// A chat service's webhook address is itself the secret.
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}

	text := err.Error()
	secrets := []string{c.Webhook, c.Secret, c.Password}
	if u, err := url.Parse(c.Webhook); err == nil && u.RequestURI() != "/" {
		secrets = append(secrets, u.RequestURI())
	}

	for _, secret := range secrets {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, "[secret]")
		}
	}

	return errors.New(text)
}

// Unheard returns a reminder for each open alert that the channel has not heard of, because the
// channel is new, or because the alert was raised under another configuration. queued gives, by
// the alert's ID, when a message about it was last queued for the channel.
func (c Channel) Unheard(unresolved []Alert, queued map[int64]time.Time) (changes []Change) {
	for _, alert := range unresolved {
		if alert.State == Open && c.Takes(alert.Site, alert.Level) && queued[alert.ID].Before(alert.NotifiedAt) {
			changes = append(changes, Change{Alert: alert, Event: EventReminded})
		}
	}
	return changes
}

// The shortest and the longest wait before a message is sent again.
const (
	shortestBackoff = time.Second
	longestBackoff  = 5 * time.Minute
)

// Backoff returns how long to wait when a message has been undelivered for that
// long. Each wait is half as long again as the last. No message is ever given up.
func Backoff(age time.Duration) time.Duration {
	return min(max(age/2, shortestBackoff), longestBackoff)
}
