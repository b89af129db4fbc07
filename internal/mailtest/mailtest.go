// Package mailtest gives tests a mail server on loopback, which keeps what it receives.
package mailtest

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"mime/quotedprintable"
	"net"
	"net/mail"
	"net/textproto"
	"strings"
	"sync"
	"testing"
	"time"
)

// Server is just enough of an SMTP server.
type Server struct {
	// Address is host:port.
	Address string

	tb       testing.TB
	received chan Mail
	mu       sync.Mutex
	answer   func(line string) string
}

// Mail is one that the server has taken.
type Mail struct {
	// To lists the recipients of the envelope, and Content is the mail with its headers.
	To      []string
	Content string

	Subject, Text string
	// Files are the attachments by their names.
	Files map[string][]byte
}

// Start returns a server that runs until the test ends.
func Start(tb testing.TB) *Server {
	tb.Helper()
	listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { listener.Close() })

	s := &Server{Address: listener.Addr().String(), tb: tb, received: make(chan Mail, 100)}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go s.serve(conn)
		}
	}()

	return s
}

// Channel returns a table for monitor.toml: the channel "duty", which mails duty@example.org through this server.
func (s *Server) Channel() string {
	return fmt.Sprintf("[[channels]]\nname = 'duty'\nsmtp = %q\nfrom = 'monitor@example.org'\nto = 'duty@example.org'\n", s.Address)
}

// Answer sets a function that may take its time over a command, and may return another reply than the usual one.
func (s *Server) Answer(answer func(line string) string) {
	s.mu.Lock()
	defer s.mu.Unlock()

	s.answer = answer
}

// Take returns the mails that have come since the last call.
func (s *Server) Take() (mails []Mail) {
	for len(s.received) > 0 {
		mails = append(mails, <-s.received)
	}
	return mails
}

// Await returns the next mail, and ends the test if none comes.
func (s *Server) Await() Mail {
	s.tb.Helper()
	select {
	case m := <-s.received:
		return m
	case <-time.After(2 * time.Minute):
		s.tb.Fatal("no mail has come")
		return Mail{}
	}
}

func (s *Server) serve(conn net.Conn) {
	defer conn.Close()

	text := textproto.NewConn(conn)
	var to []string

	for reply := "220 ready"; text.PrintfLine("%s", reply) == nil; {
		line, err := text.ReadLine()
		if err != nil || line == "QUIT" {
			return
		}

		reply = cmp.Or(s.replyTo(line), "250 ok")
		address, isRecipient := strings.CutPrefix(line, "RCPT TO:")
		switch {
		case reply != "250 ok":
		case isRecipient:
			to = append(to, strings.Trim(address, "<>"))
		case line == "DATA":
			reply = s.receive(text, to)
		}
	}
}

func (s *Server) replyTo(line string) string {
	s.mu.Lock()
	answer := s.answer
	s.mu.Unlock()

	if answer == nil {
		return ""
	}
	return answer(line)
}

func (s *Server) receive(text *textproto.Conn, to []string) (reply string) {
	_ = text.PrintfLine("354 go on") // If the client has left, reading fails too.
	content, err := text.ReadDotBytes()

	m := Mail{To: to, Content: string(content), Files: map[string][]byte{}}
	if err := cmp.Or(err, m.parse(content)); err != nil {
		return "554 5.6.0 " + err.Error()
	}

	s.received <- m
	return "250 ok"
}

func (m *Mail) parse(content []byte) error {
	message, err := mail.ReadMessage(bytes.NewReader(content))
	if err != nil {
		return err
	}

	m.Subject, err = new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	if err != nil {
		return err
	}

	_, parameters, _ := mime.ParseMediaType(message.Header.Get("Content-Type"))
	if parameters["boundary"] == "" {
		return m.addPart("", quotedprintable.NewReader(message.Body))
	}

	parts := multipart.NewReader(message.Body, parameters["boundary"])
	for part, err := parts.NextPart(); err == nil; part, err = parts.NextPart() {
		if err := m.addPart(part.FileName(), part); err != nil {
			return err
		}
	}

	return nil
}

// addPart takes a part without a name for the text.
func (m *Mail) addPart(name string, part io.Reader) error {
	if name == "" {
		text, err := io.ReadAll(part)
		m.Text = string(text)
		return err
	}

	name, err := new(mime.WordDecoder).DecodeHeader(name)
	if err != nil {
		return err
	}

	m.Files[name], err = io.ReadAll(base64.NewDecoder(base64.StdEncoding, part))
	return err
}
