package alerts

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/mail"
	"net/url"
	"slices"
	"time"
)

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
	// Format is "json" for the [Message], or "teams" for a card. By default it is
	// the first, with the card added if the address is that of a Microsoft workflow.
	Format string `toml:"format"`

	// SMTP is the server as host:port.
	SMTP string     `toml:"smtp"`
	From string     `toml:"from"`
	To   Recipients `toml:"to"`
	// TLS is "starttls", "implicit" or "none". By default it is implicit on port
	// 465, and otherwise STARTTLS, which only a server on this machine may go without.
	TLS      string `toml:"tls"`
	Username string `toml:"username"`
	Password string `toml:"password"`
	// EHLO is the full name by which this machine introduces itself, if its own will not do.
	EHLO string `toml:"ehlo"`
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
	case c.From+c.TLS+c.EHLO+c.Username+c.Password != "" || len(c.To) > 0:
		return errors.New("from, to, tls, ehlo, username and password are for smtp, not for a webhook")
	case !slices.Contains([]string{"", "json", "teams"}, c.Format):
		return fmt.Errorf("unknown format %q: use json or teams", c.Format)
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
// The error is a [*SendError]. A slow mail server is given many minutes, so a caller in a hurry sets a deadline.
func (c Channel) Send(ctx context.Context, m Message, had []string) (have []string, err error) {
	if c.SMTP == "" {
		return had, c.asSendError(c.post(ctx, m))
	}

	return c.Mail(ctx, m, nil, had)
}

// Attachment is a file that goes with a mail. Its Type is a media type, such as text/html.
type Attachment struct {
	Name, Type string
	Content    []byte
}

// Mail is [Channel.Send] with files attached, for a channel that has an SMTP server. Of the message it uses the ID, Time, Title and Text.
func (c Channel) Mail(ctx context.Context, m Message, files []Attachment, had []string) (have []string, err error) {
	if c.SMTP == "" {
		return had, &SendError{Reason: "the channel has no mail server", Permanent: true}
	}

	dialer := net.Dialer{Timeout: connectTimeout}
	reached, err := c.mail(ctx, m, had, dialer.DialContext, files...)
	return slices.Concat(had, reached), c.asSendError(err)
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
