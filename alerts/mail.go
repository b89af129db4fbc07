package alerts

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/mail"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
)

const (
	submissionPort  = 587
	implicitTLSPort = 465
)

func (c Channel) validateMail() error {
	if _, _, err := c.server(); err != nil {
		return err
	}

	if !slices.Contains([]string{"", "starttls", "implicit", "none"}, c.TLS) {
		return fmt.Errorf("unknown tls %q: use starttls, implicit or none", c.TLS)
	}
	if (c.Username == "") != (c.Password == "") {
		return errors.New("give both username and password, or neither")
	}
	if c.From == "" || len(c.To) == 0 {
		return errors.New("mail needs from and to")
	}

	for _, address := range append([]string{c.From}, c.To...) {
		if _, err := mail.ParseAddress(address); err != nil {
			return fmt.Errorf("%q is not a mail address", address)
		}
	}

	return nil
}

func (c Channel) server() (host string, port int, err error) {
	if !strings.ContainsAny(c.SMTP, ":/@") {
		return c.SMTP, submissionPort, nil
	}

	host, portText, err := net.SplitHostPort(c.SMTP)
	if err == nil {
		port, err = strconv.Atoi(portText)
	}
	if err != nil || strings.ContainsAny(host, "/@") || port < 1 || port > 65535 {
		return "", 0, errors.New("smtp must be host:port, as in mail.example.org:587")
	}

	return host, port, nil
}

// mail sends one mail to all who do not have it yet. It gives the recipients
// itself, since go-mail would drop the mail for all if one were refused.
func (c Channel) mail(ctx context.Context, m Message, had []string) (reached []string, err error) {
	msg, err := c.newMail(m)
	if err != nil {
		return nil, err
	}

	// Both are set, or newMail would have failed.
	from, _ := msg.GetSender(false)
	recipients, _ := msg.GetRecipients()
	recipients = slices.DeleteFunc(recipients, func(to string) bool { return slices.Contains(had, to) })
	if len(recipients) == 0 {
		return nil, nil
	}

	session, err := c.dialMail(ctx)
	if err != nil {
		return nil, err
	}
	defer session.Quit() //nolint:errcheck // By then the server has taken the mail, or not.

	if err := session.Mail(from); err != nil {
		return nil, fmt.Errorf("the server refused the sender %s: %w", from, err)
	}

	var refusal error
	for _, to := range recipients {
		if err := session.Rcpt(to); err != nil {
			refusal = fmt.Errorf("the server refused the recipient %s: %w", to, err)
		} else {
			reached = append(reached, to)
		}
	}

	if len(reached) == 0 {
		return nil, refusal
	}

	body, err := session.Data()
	if err == nil {
		_, err = msg.WriteTo(body)
	}
	if err == nil {
		err = body.Close()
	}
	if err != nil {
		return nil, fmt.Errorf("the server did not take the mail: %w", err)
	}

	return reached, refusal
}

func (c Channel) newMail(m Message) (*gomail.Msg, error) {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.Subject(oneLine(m.Title))
	msg.SetDateWithValue(m.Time)
	msg.SetMessageIDWithValue(m.ID + "@monitor.invalid")
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	msg.SetBodyString(gomail.TypeTextPlain, m.Text+"\n")
	return msg, errors.Join(msg.From(c.From), msg.To(c.To...))
}

// dialMail returns a session that is encrypted and signed in. It ends with the context.
func (c Channel) dialMail(ctx context.Context) (*smtp.Client, error) {
	host, port, err := c.server()
	if err != nil {
		return nil, err
	}

	trust, err := c.trust()
	if err != nil {
		return nil, err
	}

	trust.ServerName = host
	dial := new(net.Dialer).DialContext
	policy := gomail.TLSMandatory
	address, _ := netip.ParseAddr(host)
	switch {
	case c.TLS == "implicit" || (c.TLS == "" && port == implicitTLSPort):
		dial = (&tls.Dialer{Config: trust}).DialContext
		policy = gomail.NoTLS
	case c.TLS == "none":
		policy = gomail.NoTLS
	case c.TLS == "" && (host == "localhost" || address.IsLoopback()):
		policy = gomail.TLSOpportunistic
	}

	options := []gomail.Option{
		gomail.WithTimeout(sendTimeout), gomail.WithTLSConfig(trust), gomail.WithTLSPolicy(policy),
		// go-mail heeds the context only while it dials, and leaves the connection open if signing in fails.
		gomail.WithDialContextFunc(func(dialling context.Context, network, _ string) (net.Conn, error) {
			conn, err := dial(dialling, network, net.JoinHostPort(host, strconv.Itoa(port)))
			if err == nil {
				context.AfterFunc(ctx, func() { conn.Close() })
			}
			return conn, err
		}),
	}

	if c.Username != "" {
		// The first two refuse to send a password unencrypted to another machine.
		options = append(options, gomail.WithOpportunisticSMTPAuth(gomail.SMTPAuthPlain, gomail.SMTPAuthLogin),
			gomail.WithUsername(c.Username), gomail.WithPassword(c.Password))
	}

	client, err := gomail.NewClient(host, options...)
	if err != nil {
		return nil, err
	}

	return client.DialToSMTPClientWithContext(ctx)
}
