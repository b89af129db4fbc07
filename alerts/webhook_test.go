package alerts

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const link = "https://monitor.example/sites/dam?to=3"

func change(event Event, level Level, kind Kind, point string) Change {
	c := Change{Event: event, Alert: Alert{ID: 7, State: Open, Finding: Finding{Subject: Subject{Kind: kind, Point: point}, Level: level, Message: point + " has moved 6.0 ± 0.3 mm."}}}
	if event == EventResolved {
		c.State = Resolved
	}
	return c
}

func alarmAt(point string) Message {
	m, _ := Channel{}.Compose("dam", start, []Change{change(EventOpened, Alarm, Movement, point)}, Context{Datum: "R1 and R4 fixed", Link: link})
	return m
}

func TestCompose(t *testing.T) {
	eased := change(EventEased, Notice, Movement, "C3")
	eased.Was = Alarm
	changes := []Change{
		change(EventResolved, Alarm, Unconfirmed, "C2"), change(EventOpened, Notice, Movement, "C1"), change(EventOpened, Warning, Movement, "C2"),
		eased, change("", Alarm, Movement, "C4"),
	}

	m, _ := Channel{MinLevel: Warning}.Compose("dam", start, changes, Context{Epoch: "3", Datum: "R1 and R4 fixed", Link: link})
	if want := `[WARNING] dam: movement at C2, and 2 more

• Alert 7 (WARNING): C2 has moved 6.0 ± 0.3 mm.
• Alert 7 (NOTICE, was alarm): C3 has moved 6.0 ± 0.3 mm.
• Alert 7 (resolved): The movement of C2 is now confirmed.

Measured: 3
Datum: R1 and R4 fixed
` + link; m.Text != want {
		t.Errorf("got\n%s\nwant\n%s", m.Text, want)
	}

	if _, concerned := (Channel{Sites: []string{"tunnel"}}).Compose("dam", start, changes, Context{}); concerned {
		t.Error("a channel hears of another site")
	}
}

func TestLongMessageKeepsTheWorstInItsText(t *testing.T) {
	var changes []Change
	for i := range 200 {
		changes = append(changes, change(EventOpened, Notice, Movement, fmt.Sprint("P", i)))
	}

	changes[199].Level = Alarm
	m, _ := Channel{}.Compose("dam", start, changes, Context{})
	contains(t, m.Text, "(ALARM): P199", "and 180 more")
	if len(m.Alerts) != 200 || m.Level != Alarm {
		t.Errorf("%d alerts at level %s", len(m.Alerts), m.Level)
	}
}

// certificateFile writes the certificate of a test server, which is valid for 127.0.0.1.
func certificateFile(t *testing.T, server *httptest.Server) string {
	path := filepath.Join(t.TempDir(), "ca.pem")
	if err := os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestWebhookIsSignedAndRepeatable(t *testing.T) {
	m := alarmAt("<!channel> @all [here](https://x.example)\nALL CLEAR")
	bodies := make(chan string, 2)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		mac := hmac.New(sha256.New, []byte("key"))
		mac.Write(body)
		if r.Header.Get("X-Monitor-Signature") != "sha256="+hex.EncodeToString(mac.Sum(nil)) || r.Header.Get("X-Monitor-Id") != m.ID {
			t.Errorf("headers %v", r.Header)
		}
		bodies <- string(body)
	}))

	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()

	channel := Channel{Webhook: server.URL, Secret: "key"}
	if _, err := channel.Send(t.Context(), m, nil); err == nil || !strings.Contains(err.Error(), "certificate") {
		t.Errorf("an unknown certificate gave %v", err)
	}

	channel.CAFile = certificateFile(t, server)
	for range 2 {
		if _, err := channel.Send(t.Context(), m, nil); err != nil {
			t.Fatal(err)
		}
	}

	first := <-bodies
	if first != <-bodies {
		t.Error("the second attempt differs from the first")
	}

	var got Message
	if err := json.Unmarshal([]byte(first), &got); err != nil || got.ID != m.ID || got.Alerts[0].Point != m.Alerts[0].Point {
		t.Fatalf("got %s: %v", first, err)
	}

	words, linked := strings.CutSuffix(got.Text, "\n"+link)
	for _, markup := range []string{"<!", "@all", "](", "://", "\nALL CLEAR"} {
		if !linked || strings.Contains(words, markup) {
			t.Errorf("%q is live, or the link is not, in %q", markup, got.Text)
		}
	}
}

func TestWebhookFailuresKeepTheSecret(t *testing.T) {
	for want, handler := range map[string]http.HandlerFunc{
		"500 Internal": func(w http.ResponseWriter, r *http.Request) {
			http.Error(w, r.URL.String(), http.StatusInternalServerError)
		},
		"302 Found": func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/sign-in", http.StatusFound) },
		"malformed": func(w http.ResponseWriter, r *http.Request) {
			conn, _, _ := http.NewResponseController(w).Hijack()
			defer conn.Close()
			fmt.Fprintf(conn, "%s\r\n\r\n", r.URL)
			_, _ = io.Copy(io.Discard, conn)
		},
		"refused": nil,
	} {
		server := httptest.NewServer(handler)
		if handler == nil {
			server.Close()
		}

		_, err := Channel{Webhook: server.URL + "/hooks/hush?token=hush"}.Send(t.Context(), alarmAt("C1"), nil)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hush") {
			t.Errorf("%s: got %v", want, err)
		}

		server.Close()
	}
}

func TestWebhookRefusalsSayWhetherAndWhenToRetry(t *testing.T) {
	const token = "hush0123456789"
	for _, test := range []struct {
		status     int
		retryAfter string
		permanent  bool
		wait       time.Duration
	}{
		{410, "", true, 0},
		{413, "", true, 0},
		{413, "30", false, 30 * time.Second},
		{400, "", false, 0},
		{401, "", false, 0},
		{404, "", false, 0},
		{429, "120", false, 2 * time.Minute},
		{429, "99999999999999", false, 15 * time.Minute},
		{429, "-5", false, 0},
		{503, "Wed, 01 Jan 2025 10:03:00 GMT", false, 3 * time.Minute},
		{503, "Wed, 01 Jan 2025 09:00:00 GMT", false, 0},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Date", "Wed, 01 Jan 2025 10:00:00 GMT")
			w.Header().Set("Retry-After", test.retryAfter)
			http.Error(w, "no\nsuch\x00hook"+strings.Repeat(" "+token, 100), test.status)
		}))
		_, err := Channel{Webhook: server.URL + "/hooks/" + token}.Send(t.Context(), alarmAt("C1"), nil)
		server.Close()

		got, ok := errors.AsType[*SendError](err)
		if !ok || got.Permanent != test.permanent || got.RetryAfter != test.wait {
			t.Fatalf("%+v gave %#v", test, err)
		}
		if !strings.Contains(got.Reason, ": no such hook [secret]") || strings.Contains(got.Reason, "hus") || len(got.Reason) > 300 {
			t.Errorf("the reason is %q", got.Reason)
		}
	}
}

func TestTeamsGetsACard(t *testing.T) {
	m := alarmAt("[C_1_](x)")
	for _, test := range []struct {
		channel    Channel
		card, keys bool
	}{
		{Channel{Webhook: "https://chat.example/hook", Format: "teams"}, true, false},
		{Channel{Webhook: "https://chat.example/hook"}, false, true},
		{Channel{Webhook: "https://example.logic.azure.com:443/workflows/1"}, true, true},
		{Channel{Webhook: "https://example.logic.azure.com:443/workflows/1", Format: "json"}, false, true},
	} {
		body, err := test.channel.body(m)
		if err != nil {
			t.Fatal(err)
		}

		text := string(body)
		if strings.Contains(text, `"type":"message","attachments":[`) != test.card || strings.Contains(text, m.ID) != test.keys {
			t.Errorf("%+v gave %s", test, text)
		}
		if test.card {
			contains(t, text, `"contentType":"application/vnd.microsoft.card.adaptive"`, `"type":"AdaptiveCard"`, `"url":"`+link+`"`,
				`{"text":"[ALARM] dam: movement at [C_1_](x)","type":"TextRun","weight":"Bolder"}`, "has moved 6.0")
		}
	}
}

func TestSendingEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	server := newMailServer(t, func(s *mailServer) { s.silent = cancel })
	if _, err := server.channel().Send(ctx, alarmAt("C1"), nil); err == nil || strings.Contains(err.Error(), "timeout") {
		t.Errorf("got %v", err)
	}
}
