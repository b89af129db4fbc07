// Package mailtest gives tests a mail server on loopback that accepts everything.
package mailtest

import (
	"fmt"
	"net"
	"net/textproto"
	"strings"
	"sync"
	"testing"
)

// Mail is one that the server has accepted.
type Mail struct {
	// To lists the recipients of the envelope, and Content is the mail with its headers.
	To      []string
	Content string
}

// Server runs until its test ends.
type Server struct {
	// Address is host:port.
	Address string

	mu    sync.Mutex
	mails []Mail
}

// Start returns a server that is ready.
func Start(tb testing.TB) *Server {
	tb.Helper()
	listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = listener.Close() })

	s := &Server{Address: listener.Addr().String()}
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go s.serve(textproto.NewConn(conn))
		}
	}()

	return s
}

// Channel returns a table for monitor.toml: the channel "duty", which mails duty@example.org through this server.
func (s *Server) Channel() string {
	return fmt.Sprintf("[[channels]]\nname = 'duty'\nsmtp = %q\nfrom = 'monitor@example.org'\nto = 'duty@example.org'\n", s.Address)
}

// Take returns the mails that have come since it was last called.
func (s *Server) Take() []Mail {
	s.mu.Lock()
	defer s.mu.Unlock()

	mails := s.mails
	s.mails = nil
	return mails
}

func (s *Server) serve(conn *textproto.Conn) {
	defer conn.Close()

	var mail Mail
	for reply := "220 ready"; conn.PrintfLine("%s", reply) == nil; {
		line, err := conn.ReadLine()
		if err != nil {
			return
		}

		reply = "250 ok"
		switch verb, argument, _ := strings.Cut(line, ":"); verb {
		case "RCPT TO":
			mail.To = append(mail.To, strings.Trim(argument, "<>"))
		case "DATA":
			if err := s.receive(conn, mail); err != nil {
				return
			}
			mail = Mail{}
		case "QUIT":
			reply = "221 bye"
		}
	}
}

func (s *Server) receive(conn *textproto.Conn, mail Mail) error {
	if err := conn.PrintfLine("354 go on"); err != nil {
		return err
	}

	content, err := conn.ReadDotBytes()
	if err != nil {
		return err
	}

	s.mu.Lock()
	defer s.mu.Unlock()

	mail.Content = string(content)
	s.mails = append(s.mails, mail)
	return nil
}
