package access_test

import (
	"net"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/web"
	"deformation-monitor/internal/web/access"
	"deformation-monitor/internal/web/webtest"
)

const (
	sites   = "/api/v1/sites"
	exclude = "/api/v1/sites/dam/epochs/1/exclude"
	browser = "Accept: text/html"
)

func bearer(secret string) string { return "Authorization: Bearer " + secret }

func withTokens(t *testing.T, config string) *webtest.Server {
	t.Helper()
	return webtest.Start(t, webtest.Setup{Options: web.Options{RequireTokens: true}, Config: config})
}

func signIn(server *webtest.Server, token, next string, headers ...string) *webtest.Answer {
	return server.Post("/sign-in", url.Values{"token": {token}, "next": {next}}.Encode(),
		append(headers, "Content-Type: application/x-www-form-urlencoded")...)
}

func cookieOf(answer *webtest.Answer) string {
	pair, _, _ := strings.Cut(answer.Header.Get("Set-Cookie"), ";")
	return "Cookie: " + pair
}

func TestIsLoopback(t *testing.T) {
	for host, want := range map[string]bool{
		"localhost": true, "LocalHost:8080": true, "127.0.0.1:8080": true, "127.8.9.1": true, "[::1]:80": true, "[::1]": true,
		"": false, ":8080": false, "0.0.0.0:8080": false, "[::]:8080": false, "192.0.2.1": false,
		"localhost.example": false, "127.0.0.1.example:8080": false, "example:80@localhost": false,
	} {
		if access.IsLoopback(host) != want {
			t.Errorf("IsLoopback(%q) is %v", host, !want)
		}
	}
}

func TestWhereTokensAreRequired(t *testing.T) {
	t.Parallel()
	database := ""
	for _, c := range []struct {
		setup  webtest.Setup
		status int
	}{
		{webtest.Setup{}, http.StatusOK},
		{webtest.Setup{Config: `public_url = "http://localhost:9000"`}, http.StatusOK},
		{webtest.Setup{Config: `public_url = "https://monitor.example"`}, http.StatusUnauthorized},
		{webtest.Setup{Options: web.Options{RequireTokens: true}}, http.StatusUnauthorized},
		{webtest.Setup{Claim: &net.TCPAddr{IP: net.IPv6unspecified, Port: 8080}}, http.StatusUnauthorized},
		{webtest.Setup{Claim: &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1), Port: 8080}}, http.StatusUnauthorized},
	} {
		c.setup.Database = database
		server := webtest.Start(t, c.setup)
		database = server.Database
		for _, path := range []string{sites, "/api/v1/openapi.json", "/metrics", "/", "/sites/dam", "/static%2F..%2Fsites"} {
			server.Get(path).Want(c.status)
		}

		for _, path := range []string{"/healthz", "/sign-in", "/static/style.css"} {
			server.Get(path).Want(http.StatusOK)
		}

		if log := server.Log(); strings.Contains(log, "monitor tokens create") != (c.status != http.StatusOK) || strings.Contains(log, "unencrypted") != (c.setup.Claim != nil) {
			t.Errorf("%+v logs %s", c.setup, log)
		}
		if err := server.Stop(); err != nil {
			t.Error(err)
		}
	}
}

func TestScopesAndRevocation(t *testing.T) {
	t.Parallel()
	server := withTokens(t, "")
	server.Fill("dam", 12, 1)
	read := server.Token("reader", "read")
	write := server.Token("writer", "write")
	server.Get(sites).Want(http.StatusUnauthorized, "Bearer").WantHeader("WWW-Authenticate", `Bearer realm="monitor"`)

	for _, header := range []string{bearer(""), bearer(read + "A"), "Authorization: Basic " + read, "Cookie: monitor=" + read} {
		server.Get(sites, header).Want(http.StatusUnauthorized)
	}

	server.Get(sites + "?token=" + read).Want(http.StatusUnauthorized)
	server.Get(sites, "Authorization: bearer "+read, "Host: monitor.example", "X-Forwarded-For: 192.0.2.7").Want(http.StatusOK, "dam")
	for _, path := range []string{exclude, sites + "/dam/epochs", "/api/v1/alerts/1/ack", "/alerts/1/ack"} {
		server.Post(path, "").Want(http.StatusUnauthorized)
		server.Post(path, "", bearer(read)).Want(http.StatusForbidden, "--scope write")
	}

	server.Get(sites+"/dam", bearer(write)).Want(http.StatusOK, `"excluded":0`)
	server.Post(exclude, "", bearer(write)).Want(http.StatusOK)

	cookie := cookieOf(signIn(server, write, "/"))
	server.Get(sites, cookie).Want(http.StatusOK)
	if _, err := server.Service.RevokeToken(t.Context(), "writer"); err != nil {
		t.Fatal(err)
	}

	server.Token("writer", "write")
	server.Get(sites, bearer(write)).Want(http.StatusUnauthorized, "revoked")
	server.Get(sites, cookie).Want(http.StatusUnauthorized)
	server.Get(sites, bearer(read)).Want(http.StatusOK)

	_, session, _ := strings.Cut(cookie, "=")
	stored := query(t, server, `SELECT concat((SELECT string_agg(t::text || encode(hash, 'escape'), '') FROM tokens t), (SELECT string_agg(encode(hash, 'escape'), '') FROM sign_ins))`)
	for _, secret := range []string{read, write, session} {
		if strings.Contains(server.Log()+stored, secret) {
			t.Errorf("the secret %s was logged or stored", secret)
		}
	}
	if !strings.Contains(server.Log(), `"path":"`+exclude+`","status":200,"token_name":"writer"`) {
		t.Errorf("the log does not say who made a change: %s", server.Log())
	}
}

func query(t *testing.T, server *webtest.Server, sql string) (text string) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), server.Database)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())

	if err := conn.QueryRow(t.Context(), sql).Scan(&text); err != nil {
		t.Fatal(err)
	}

	return text
}

func TestSignInAndOut(t *testing.T) {
	t.Parallel()
	server := withTokens(t, `public_url = "https://monitor.example"`)
	token := server.Token("visitor", "read")
	server.Get("/sites/dam?fixed=A,B", browser).Want(http.StatusSeeOther).WantHeader("Location", "/sign-in?next=%2Fsites%2Fdam%3Ffixed%3DA%2CB")
	signIn(server, "wrong", "/sites").WantHeader("Location", "/sign-in?failed=1&next=%2Fsites").WantHeader("Set-Cookie", "")

	for next, want := range map[string]string{
		"/sites/dam?fixed=A,B": "/sites/dam?fixed=A,B", "/sites/a%20b/points/1%2F2": "/sites/a%20b/points/1%2F2", "": "/",
		"https://other.example/": "/", "//other.example": "/", "///other.example": "/other.example", "/./\\other.example": "/%5Cother.example", "/\t/other.example": "/",
	} {
		signIn(server, token, next).Want(http.StatusSeeOther).WantHeader("Location", want)
	}

	answer := signIn(server, " "+token+"\n", "/")
	set, err := http.ParseSetCookie(answer.Header.Get("Set-Cookie"))
	if err != nil || !set.HttpOnly || !set.Secure || set.SameSite != http.SameSiteLaxMode || strings.Contains(set.Value, token) {
		t.Fatalf("the cookie is %v: %v", set, err)
	}

	cookie := cookieOf(answer)
	other := cookieOf(signIn(server, token, "/"))
	server.Get("/sites/dam", cookie).Want(http.StatusOK, "for visitor")
	server.Post(exclude, "", cookie).Want(http.StatusForbidden)
	server.Post("/sign-out", "", cookie).Want(http.StatusSeeOther)
	server.Get(sites, cookie).Want(http.StatusUnauthorized)
	server.Get(sites, other).Want(http.StatusOK)
	query(t, server, `UPDATE sign_ins SET expires_at = expires_at - interval '30 days' RETURNING ''`)
	server.Get(sites, other).Want(http.StatusUnauthorized)
}

func TestServerWithoutTokensAnswersOnlyThisMachine(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{})
	server.Get(sites, "Host: localhost:9000").Want(http.StatusOK)
	for _, header := range []string{"Host: rebound.example:8080", "Host: 0.0.0.0", "X-Forwarded-For: 192.0.2.7", "X-Real-IP: 192.0.2.7", "Forwarded: for=192.0.2.7"} {
		for _, path := range []string{sites, "/metrics", "/"} {
			server.Get(path, header, "Sec-Fetch-Site: same-origin").Want(http.StatusForbidden, "--require-tokens")
		}
		server.Post(exclude, "", header).Want(http.StatusForbidden)
	}

	// A token that is sent counts, needed or not.
	server.Get(sites, bearer("wrong")).Want(http.StatusUnauthorized)
	server.Post(exclude, "", bearer(server.Token("reader", "read"))).Want(http.StatusForbidden)
}

func TestOtherWebSitesAreRefused(t *testing.T) {
	t.Parallel()
	for _, server := range []*webtest.Server{webtest.Start(t, webtest.Setup{}), withTokens(t, "")} {
		server.Fill("dam", 12, 1)
		token := server.Token("writer", "write")
		cookie := cookieOf(signIn(server, token, "/"))
		const navigate, document = "Sec-Fetch-Mode: navigate", "Sec-Fetch-Dest: document"

		for _, from := range []string{
			"Sec-Fetch-Site: cross-site", "Sec-Fetch-Site: same-site", "Origin: https://other.example", "Origin: http://127.0.0.1:1", "Origin: null",
		} {
			server.Get(sites, cookie, from).Want(http.StatusForbidden, "other web sites")
			server.Get("/", cookie, from, navigate, "Sec-Fetch-Dest: iframe").Want(http.StatusForbidden)
			server.Post(exclude, "", cookie, from, navigate, document).Want(http.StatusForbidden)
			signIn(server, token, "/", from).Want(http.StatusForbidden)
			server.Do(http.MethodOptions, exclude, nil, from, "Access-Control-Request-Method: POST").
				Want(http.StatusForbidden).WantHeader("Access-Control-Allow-Origin", "")
			// The link in an alert still opens.
			server.Get("/", cookie, from, navigate, document).Want(http.StatusOK)
		}

		for _, path := range []string{"/", sites, "/api/none", "/metrics"} {
			answer := server.Get(path, cookie).WantHeader("X-Content-Type-Options", "nosniff").WantHeader("Cross-Origin-Resource-Policy", "same-origin")
			if policy := answer.Header.Get("Content-Security-Policy"); !strings.Contains(policy, "frame-ancestors 'none'") {
				t.Errorf("%s may be framed: %s", path, policy)
			}
		}

		server.Get(sites, cookie).Want(http.StatusOK, `"excluded":0`)
		server.Post(exclude, "", cookie, "Origin: "+server.URL).Want(http.StatusOK)
	}
}
