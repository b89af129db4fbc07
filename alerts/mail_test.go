package alerts

import (
	"cmp"
	"crypto/tls"
	"encoding/base64"
	"io"
	"mime"
	"mime/quotedprintable"
	"net"
	"net/http/httptest"
	"net/mail"
	"net/textproto"
	"slices"
	"strings"
	"testing"
)

// mailServer is just enough of an SMTP server, on loopback.
type mailServer struct {
	implicit, noTLS bool
	// silent, if set, is called in place of the greeting.
	silent func()
	// answer, if set, may take its time and replace the reply to a line, or to "." after the mail.
	answer func(line string) string

	address, caFile string
	tls             *tls.Config
	received        chan receivedMail
}

type receivedMail struct {
	encrypted  bool
	login      string
	recipients []string
	content    string
}

func newMailServer(t *testing.T, setUp func(*mailServer)) *mailServer {
	certified := httptest.NewTLSServer(nil)
	certified.Close()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}

	t.Cleanup(func() { listener.Close() })
	s := &mailServer{
		address: listener.Addr().String(), caFile: certificateFile(t, certified),
		tls: &tls.Config{Certificates: certified.TLS.Certificates}, received: make(chan receivedMail, 10),
	}

	setUp(s)
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go s.serve(conn)
		}
	}()

	return s
}

func (s *mailServer) channel() Channel {
	return Channel{SMTP: s.address, CAFile: s.caFile, From: "Monitor <monitor@example.org>", To: Recipients{"duty@example.org"}}
}

func (s *mailServer) serve(conn net.Conn) {
	defer conn.Close()

	if s.silent != nil {
		s.silent()
		_, _ = io.Copy(io.Discard, conn)
		return
	}

	m := receivedMail{encrypted: s.implicit}
	text := textproto.NewConn(conn)
	if s.implicit {
		text = textproto.NewConn(tls.Server(conn, s.tls))
	}

	for reply := "220 ready"; text.PrintfLine("%s", reply) == nil; {
		line, err := text.ReadLine()
		verb, rest, _ := strings.Cut(line, " ")
		reply = "250 ok"
		switch {
		case err != nil, verb == "QUIT": // Hanging up rudely must not undo a delivery.
			return
		case verb == "EHLO" && !m.encrypted && !s.noTLS:
			reply = "250-hello\r\n250 STARTTLS"
		case verb == "EHLO":
			reply = "250-hello\r\n250 AUTH NTLM PLAIN"
		case verb == "STARTTLS":
			_ = text.PrintfLine("220 go on")
			m.encrypted = true
			text = textproto.NewConn(tls.Server(conn, s.tls))
			if _, err := text.ReadLine(); err == nil {
				reply = "250-hello\r\n250 AUTH NTLM PLAIN"
			}
		case verb == "AUTH":
			login, _ := base64.StdEncoding.DecodeString(strings.TrimPrefix(rest, "PLAIN "))
			m.login = strings.ReplaceAll(string(login), "\x00", " ")
			reply = "235 ok"
			if m.login != " monitor hush" {
				reply = "535 unknown login" + m.login
			}
		case verb == "RCPT" && strings.Contains(rest, "nobody"):
			reply = "550 no such user"
		case verb == "RCPT":
			m.recipients = append(m.recipients, strings.TrimPrefix(rest, "TO:"))
		case verb == "DATA":
			_ = text.PrintfLine("354 go on")
			content, _ := text.ReadDotBytes()
			m.content = string(content)
			s.received <- m
			line = "."
		}

		if s.answer != nil {
			reply = cmp.Or(s.answer(line), reply)
		}
	}
}

func TestMailIsEncrypted(t *testing.T) {
	for _, mode := range []string{"", "starttls", "implicit"} {
		server := newMailServer(t, func(s *mailServer) { s.implicit = mode == "implicit" })
		channel := server.channel()
		m := alarmAt("Ž1\r\nBcc: other@example.org")
		channel.TLS = mode
		channel.Username = "monitor"
		channel.Password = "hush"
		if _, err := channel.Send(t.Context(), m, nil); err != nil {
			t.Fatalf("tls %q: %v", mode, err)
		}

		got := <-server.received
		if !got.encrypted || got.login == "" || !slices.Equal(got.recipients, []string{"<duty@example.org>"}) {
			t.Errorf("tls %q: got %+v", mode, got)
		}

		parsed, err := mail.ReadMessage(strings.NewReader(got.content))
		if err != nil {
			t.Fatal(err)
		}

		subject, _ := new(mime.WordDecoder).DecodeHeader(parsed.Header.Get("Subject"))
		body, _ := io.ReadAll(quotedprintable.NewReader(parsed.Body))
		if subject != "[ALARM] dam: movement at Ž1 Bcc: other@example.org" || parsed.Header.Get("Bcc") != "" || strings.TrimSpace(string(body)) != m.Text {
			t.Errorf("got %s", got.content)
		}

		contains(t, parsed.Header.Get("Message-Id"), m.ID)
	}
}

func TestMailThatCannotBeSent(t *testing.T) {
	for want, spoil := range map[string]func(*Channel){
		"does not support STARTTLS": func(c *Channel) {
			c.SMTP = newMailServer(t, func(s *mailServer) { s.noTLS = true }).address
			c.TLS = "starttls"
		},
		"certificate": func(c *Channel) { c.CAFile = "" },
		"unknown login": func(c *Channel) {
			c.Username = "monitor"
			c.Password = "hush-wrong"
		},
	} {
		server := newMailServer(t, func(*mailServer) {})
		channel := server.channel()
		spoil(&channel)
		_, err := channel.Send(t.Context(), alarmAt("C1"), nil)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hush") || len(server.received) > 0 {
			t.Errorf("%s: got %v", want, err)
		}
	}
}

func TestRefusedRecipientNeitherBlocksNorRepeatsTheMail(t *testing.T) {
	server := newMailServer(t, func(s *mailServer) { s.noTLS = true })
	channel := server.channel()
	m := alarmAt("C1")
	channel.To = Recipients{"nobody@example.org", "duty@example.org"}
	var have []string

	for range 2 {
		var err error
		have, err = channel.Send(t.Context(), m, have)
		if err == nil || !strings.Contains(err.Error(), "nobody@example.org") {
			t.Fatalf("got %v", err)
		}
	}

	channel.To[0] = "chief@example.org"
	if _, err := channel.Send(t.Context(), m, have); err != nil || len(server.received) != 2 {
		t.Fatalf("%d mails, and %v", len(server.received), err)
	}
	if got := slices.Concat((<-server.received).recipients, (<-server.received).recipients); !slices.Equal(got, []string{"<duty@example.org>", "<chief@example.org>"}) {
		t.Errorf("went to %v", got)
	}
}
