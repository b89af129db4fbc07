package alerts

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/mail"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	gomail "github.com/wneessen/go-mail"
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

// mail sends to each recipient apart: a server that refuses one address fails
// the whole mail, and that must not keep an alarm from the others.
func (c Channel) mail(ctx context.Context, m Message) error {
	client, err := c.mailClient()
	if err != nil {
		return err
	}
	mails := make([]*gomail.Msg, len(c.To))
	for i, to := range c.To {
		msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
		if err := errors.Join(msg.From(c.From), msg.To(to)); err != nil {
			return err
		}
		msg.Subject(strings.Join(strings.Fields(m.Title), " "))
		msg.SetDateWithValue(m.Time)
		msg.SetMessageIDWithValue(m.ID + "@monitor.invalid")
		msg.SetGenHeader("Auto-Submitted", "auto-generated")
		msg.SetBodyString(gomail.TypeTextPlain, m.Text+"\n")
		mails[i] = msg
	}
	return client.DialAndSendWithContext(ctx, mails...)
}

func (c Channel) mailClient() (*gomail.Client, error) {
	host, port, err := c.server()
	if err != nil {
		return nil, err
	}
	trust, err := c.trust()
	if err != nil {
		return nil, err
	}
	trust.ServerName = host
	options := []gomail.Option{gomail.WithPort(port), gomail.WithTimeout(sendTimeout), gomail.WithTLSConfig(trust)}
	address, _ := netip.ParseAddr(host)
	switch {
	case c.TLS == "implicit" || (c.TLS == "" && port == implicitTLSPort):
		options = append(options, gomail.WithSSL())
	case c.TLS == "none":
		options = append(options, gomail.WithTLSPolicy(gomail.NoTLS))
	case c.TLS == "" && (host == "localhost" || address.IsLoopback()):
		options = append(options, gomail.WithTLSPolicy(gomail.TLSOpportunistic))
	default:
		options = append(options, gomail.WithTLSPolicy(gomail.TLSMandatory))
	}
	if c.Username != "" {
		options = append(options, gomail.WithSMTPAuth(gomail.SMTPAuthAutoDiscover), gomail.WithUsername(c.Username), gomail.WithPassword(c.Password))
	}
	return gomail.NewClient(host, options...)
}
