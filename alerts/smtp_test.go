package alerts

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// mailOverPipes talks to a server in memory, so that minutes can pass on a simulated clock.
func mailOverPipes(t *testing.T, answer func(line string) string, to ...string) (reached []string, copies int, err error) {
	synctest.Test(t, func(t *testing.T) {
		server := &mailServer{noTLS: true, answer: answer, received: make(chan receivedMail, 10)}
		dial := func(context.Context, string, string) (net.Conn, error) {
			ours, theirs := net.Pipe()
			go server.serve(theirs)
			return ours, nil
		}

		channel := Channel{SMTP: "localhost:25", From: "monitor@example.org", To: to}
		reached, err = channel.mail(t.Context(), alarmAt("C1"), nil, dial)
		time.Sleep(time.Hour) // lets the server finish
		copies = len(server.received)
	})

	return reached, copies, err
}

func TestSlowMailServerGetsOneCopy(t *testing.T) {
	reached, copies, err := mailOverPipes(t, func(line string) string {
		if line == "." {
			time.Sleep(5 * time.Minute)
		}
		time.Sleep(4 * time.Minute)
		return ""
	}, "duty@example.org", "chief@example.org")

	if err != nil || len(reached) != 2 || copies != 1 {
		t.Errorf("%d copies reached %v: %v", copies, reached, err)
	}
}

func TestBadRecipientsStarveNoOthers(t *testing.T) {
	reached, copies, err := mailOverPipes(t, func(line string) string {
		switch {
		case strings.Contains(line, "nobody"):
			time.Sleep(4 * time.Minute)
		case strings.Contains(line, "hangs"):
			time.Sleep(30 * time.Minute)
		case strings.Contains(line, "closes"):
			return "421 too many errors"
		}
		return ""
	}, "first@example.org", "nobody1@example.org", "nobody2@example.org", "hangs@example.org", "closes@example.org", "last@example.org")

	if !slices.Equal(reached, []string{"<first@example.org>", "<last@example.org>"}) || copies != 1 {
		t.Errorf("%d copies reached %v", copies, reached)
	}

	failure, ok := errors.AsType[*SendError](err)
	if !ok || failure.Permanent {
		t.Fatalf("got %#v", err)
	}
	contains(t, failure.Reason, "nobody1", "nobody2", "hangs", "closes")
}

func TestWhichMailRefusalsArePermanent(t *testing.T) {
	for _, test := range []struct {
		at, reply string
		permanent bool
	}{
		{"RCPT", "550 5.1.1 user unknown", true},
		{"RCPT", "550 no such user", true},
		{".", "552 5.3.4 too big", true},
		{".", "554 rejected", true},
		{"RCPT", "450 4.1.1 not verified yet", false},
		{"RCPT", "552 too many recipients", false},
		{"RCPT", "550 5.2.2 mailbox full", false},
		{"RCPT", "554 5.7.1 relay access denied", false},
		{"RCPT", "530 sign in first", false},
		{"MAIL", "550 5.7.30 basic authentication is not supported", false},
		{".", "550 5.4.5 daily quota exceeded", false},
		{".", "451 try later", false},
	} {
		reached, _, err := mailOverPipes(t, func(line string) string {
			if strings.HasPrefix(line, test.at) {
				return test.reply
			}
			return ""
		}, "duty@example.org")

		failure, ok := errors.AsType[*SendError](err)
		if !ok || failure.Permanent != test.permanent || len(reached) > 0 || !strings.Contains(failure.Reason, test.reply[4:]) {
			t.Errorf("%+v reached %v: %#v", test, reached, err)
		}
	}
}

func TestGreetingGivesAFullName(t *testing.T) {
	for _, test := range []struct{ machine, local, want string }{
		{"gauge.example.org", "192.0.2.1:9", "gauge.example.org"},
		{"laptop", "192.0.2.1:9", "[192.0.2.1]"},
		{"Ann's PC.local", "[2001:db8::1]:9", "[IPv6:2001:db8::1]"},
	} {
		local := net.TCPAddrFromAddrPort(netip.MustParseAddrPort(test.local))
		if got := (Channel{}).ownName(test.machine, local); got != test.want {
			t.Errorf("%+v gave %s", test, got)
		}
	}

	server := newMailServer(t, func(s *mailServer) {
		s.noTLS = true
		s.answer = func(line string) string {
			greets := strings.HasPrefix(line, "EHLO") || strings.HasPrefix(line, "HELO")
			if greets && line != "EHLO monitor.example.org" {
				return "504 5.5.2 need a full name"
			}
			return ""
		}
	})

	channel := server.channel()
	channel.EHLO = "monitor.example.org"
	if _, err := channel.Send(t.Context(), alarmAt("C1"), nil); err != nil {
		t.Error(err)
	}
}
