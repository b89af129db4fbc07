package alerts

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"net/mail"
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
	if c.Format != "" {
		return errors.New("format is for a webhook, not for smtp")
	}
	if c.EHLO != "" && !fullName.MatchString(c.EHLO) {
		return fmt.Errorf("ehlo %q is not a full name such as monitor.example.org", c.EHLO)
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
func (c Channel) mail(ctx context.Context, m Message, had []string, dial dialFunc, files ...Attachment) (reached []string, err error) {
	msg, err := c.newMail(m, files)
	if err != nil {
		return nil, err
	}

	recipients, _ := msg.GetRecipients() // They are set, or newMail would have failed.
	out := &mailing{channel: c, dial: dial, msg: msg}
	out.untried = slices.DeleteFunc(recipients, func(to string) bool { return slices.Contains(had, to) })
	for len(out.untried) > 0 {
		out.converse(ctx)
	}

	if len(out.reasons) == 0 {
		return out.reached, nil
	}
	return out.reached, &SendError{Reason: strings.Join(out.reasons, "; "), Permanent: !out.worthRetrying}
}

// mailing is one attempt to get a mail to its recipients.
type mailing struct {
	channel Channel
	dial    dialFunc
	msg     *gomail.Msg

	untried, reached []string
	reasons          []string
	// worthRetrying is set by any failure that may pass.
	worthRetrying bool
}

func (m *mailing) fail(permanent bool, format string, args ...any) {
	m.reasons = append(m.reasons, oneLine(fmt.Sprintf(format, args...)))
	m.worthRetrying = m.worthRetrying || !permanent
}

// converse holds one session. If that breaks at a recipient, the others stay untried for the next.
func (m *mailing) converse(ctx context.Context) {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()

	recipients := m.untried
	m.untried = nil

	session, err := m.channel.openSession(ctx, m.dial)
	if err != nil {
		m.fail(false, "%v", err)
		return
	}
	defer session.quit()

	from, _ := m.msg.GetSender(false) // It is set, or newMail would have failed.
	if err := session.sender(from); err != nil {
		m.fail(false, "the server did not take the sender %s: %v", from, err)
		return
	}

	var accepted []string
	for i, to := range recipients {
		err := session.recipient(to)
		if err == nil {
			accepted = append(accepted, to)
			continue
		}

		m.fail(badRecipient.include(err), "the server did not take the recipient %s: %v", to, err)
		if endsSession(err) {
			m.untried = slices.Concat(accepted, recipients[i+1:])
			return
		}
	}

	if len(accepted) == 0 {
		return
	}

	if err := session.data(m.msg); err != nil {
		m.fail(badContent.include(err), "the server did not take the mail: %v", err)
		return
	}

	m.reached = accepted
}

func (c Channel) newMail(m Message, files []Attachment) (*gomail.Msg, error) {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.Subject(oneLine(m.Title))
	msg.SetDateWithValue(m.Time)
	msg.SetMessageIDWithValue(m.ID + "@monitor.invalid")
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	msg.SetBodyString(gomail.TypeTextPlain, m.Text+"\n")

	for _, file := range files {
		msg.AttachReadSeeker(file.Name, bytes.NewReader(file.Content), gomail.WithFileContentType(gomail.ContentType(file.Type)))
	}

	return msg, errors.Join(msg.From(c.From), msg.To(c.To...))
}
