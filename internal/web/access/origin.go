package access

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// IsLoopback reports whether a host, with or without a port, can only be this
// machine. It never asks DNS, whose answers another party may control.
func IsLoopback(host string) bool {
	name := (&url.URL{Host: host}).Hostname()
	address, err := netip.ParseAddr(name)
	return strings.EqualFold(name, "localhost") || (err == nil && address.IsLoopback())
}

// proxyHeaders are added by a proxy, whose clients may be anywhere.
var proxyHeaders = []string{"Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-Ip", "Via"}

// CheckOrigin returns a Refusal for a request that another web site made
// through the user's browser, or that reached a server without tokens from elsewhere.
func (g Guard) CheckOrigin(r *http.Request) error {
	// In DNS rebinding, another site points its own name at 127.0.0.1. The browser sees one
	// origin, and only Host shows the trick. Where tokens are required, that site has no token.
	proxied := slices.ContainsFunc(proxyHeaders, func(name string) bool { return r.Header[name] != nil })
	if !g.TokensRequired && (proxied || !IsLoopback(r.Host)) {
		return Refusal{http.StatusForbidden, "this server asks for no token, so it answers only direct requests to localhost or 127.0.0.1; " +
			"to reach it by another name or through a proxy, set public_url or start it with --require-tokens"}
	}

	// Following a link is harmless. Any other request is checked as if it were a POST,
	// so that another site cannot time the answers or load the server.
	destination := r.Header.Get("Sec-Fetch-Dest")
	if IsReading(r) && r.Header.Get("Sec-Fetch-Mode") == "navigate" && destination == "document" {
		return nil
	}

	var protection http.CrossOriginProtection
	if protection.Check(&http.Request{Method: http.MethodPost, Host: r.Host, Header: r.Header}) != nil {
		return Refusal{http.StatusForbidden, "requests from other web sites are refused"}
	}

	return nil
}
