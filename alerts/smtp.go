package alerts

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/textproto"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
)

// Each step has its own time, as in RFC 5321, section 4.5.3.2. The last is the longest,
// because the server may have the mail by then, and giving up would send it twice.
const (
	commandTimeout   = 5 * time.Minute // also for the greeting, and for signing in
	dataStartTimeout = 2 * time.Minute
	dataBlockTimeout = 3 * time.Minute
	dataEndTimeout   = 10 * time.Minute

	// The RFC sets no time for these two.
	connectTimeout = 30 * time.Second
	quitTimeout    = 5 * time.Second
)

type dialFunc func(ctx context.Context, network, address string) (net.Conn, error)

// smtpSession is a conversation with a mail server.
type smtpSession struct{ client *smtp.Client }

// within runs one step in its own time.
func (s smtpSession) within(limit time.Duration, step func() error) error {
	if err := s.client.UpdateDeadline(limit); err != nil {
		return err
	}
	return step()
}

func (s smtpSession) sender(from string) error {
	return s.within(commandTimeout, func() error { return s.client.Mail(from) })
}

func (s smtpSession) recipient(to string) error {
	return s.within(commandTimeout, func() error { return s.client.Rcpt(to) })
}

func (s smtpSession) data(msg *gomail.Msg) error {
	if err := s.client.UpdateDeadline(dataStartTimeout); err != nil {
		return err
	}

	body, err := s.client.Data()
	if err != nil {
		return err
	}

	// The mail counts as one block. At 1 Mbit/s, that is time for 20 MB.
	err = s.within(dataBlockTimeout, func() error {
		_, err := msg.WriteTo(body)
		return err
	})
	if err != nil {
		return err
	}

	return s.within(dataEndTimeout, body.Close)
}

func (s smtpSession) quit() {
	_ = s.within(quitTimeout, s.client.Quit) // By then the server has taken the mail, or not.
}

// openSession returns a session that is encrypted and signed in. Its connection ends with the context.
func (c Channel) openSession(ctx context.Context, dial dialFunc) (smtpSession, error) {
	host, port, err := c.server()
	if err != nil {
		return smtpSession{}, err
	}

	trust, err := c.trust()
	if err != nil {
		return smtpSession{}, err
	}
	trust.ServerName = host

	conn, err := dial(ctx, "tcp", net.JoinHostPort(host, strconv.Itoa(port)))
	if err != nil {
		return smtpSession{}, err
	}

	// go-mail does not heed the context, and leaves the connection open if signing in fails.
	context.AfterFunc(ctx, func() { conn.Close() })

	stream := conn
	policy := gomail.TLSMandatory
	address, _ := netip.ParseAddr(host)
	switch {
	case c.TLS == "implicit" || (c.TLS == "" && port == implicitTLSPort):
		stream = tls.Client(conn, trust)
		policy = gomail.NoTLS
	case c.TLS == "none":
		policy = gomail.NoTLS
	case c.TLS == "" && (host == "localhost" || address.IsLoopback()):
		policy = gomail.TLSOpportunistic
	}

	machine, _ := os.Hostname() // Without it, the address will do.
	options := []gomail.Option{
		gomail.WithTimeout(commandTimeout), gomail.WithTLSConfig(trust), gomail.WithTLSPolicy(policy),
		gomail.WithHELO(c.ownName(machine, conn.LocalAddr())),
		gomail.WithDialContextFunc(func(context.Context, string, string) (net.Conn, error) { return stream, nil }),
	}

	if c.Username != "" {
		// These two refuse to send a password unencrypted to another machine.
		options = append(options, gomail.WithOpportunisticSMTPAuth(gomail.SMTPAuthPlain, gomail.SMTPAuthLogin),
			gomail.WithUsername(c.Username), gomail.WithPassword(c.Password))
	}

	dialer, err := gomail.NewClient(host, options...)
	if err != nil {
		return smtpSession{}, err
	}

	client, err := dialer.DialToSMTPClientWithContext(ctx)
	return smtpSession{client}, err
}

var fullName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9-]*(\.[A-Za-z0-9][A-Za-z0-9-]*)+$`)

// ownName returns the name for EHLO. It must be a full domain name, or else
// the address in brackets: strict servers refuse a name such as "laptop".
func (c Channel) ownName(machine string, local net.Addr) string {
	if c.EHLO != "" {
		return c.EHLO
	}

	end, err := netip.ParseAddrPort(local.String())
	if err != nil || fullName.MatchString(machine) {
		return machine
	}

	ip := end.Addr().Unmap().WithZone("")
	if ip.Is6() {
		return fmt.Sprintf("[IPv6:%s]", ip)
	}
	return fmt.Sprintf("[%s]", ip)
}

// endsSession reports whether nothing more can be said after an error.
func endsSession(err error) bool {
	const closing = 421
	reply, answered := errors.AsType[*textproto.Error](err)
	return !answered || reply.Code == closing
}

// A reply in the 500s is not enough to stop trying. Servers also give one for a wrong password, a
// full mailbox, a daily quota or a block list, and all of those end with no change here. So only
// these count, by their enhanced status (RFC 3463) or, where the server gives none, by their code.
var (
	// The mailbox or its domain does not exist, is malformed or has moved.
	badRecipient = finalReplies{statuses: []string{"5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10"}, codes: []int{550, 551, 553}}
	// The mail is too long, or its content cannot be carried.
	badContent = finalReplies{statuses: []string{"5.2.3", "5.3.4", "5.6.0", "5.6.1", "5.6.3"}, codes: []int{554}}

	enhancedStatus = regexp.MustCompile(`^\d\.\d+\.\d+`)
)

type finalReplies struct {
	statuses []string
	codes    []int
}

func (f finalReplies) include(err error) bool {
	reply, answered := errors.AsType[*textproto.Error](err)
	if !answered || reply.Code/100 != 5 {
		return false
	}

	if status := enhancedStatus.FindString(strings.TrimSpace(reply.Msg)); status != "" {
		return slices.Contains(f.statuses, status)
	}
	return slices.Contains(f.codes, reply.Code)
}
