package main

import (
	"cmp"
	"maps"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
)

// libpqKeywords are all that PostgreSQL's own programs take in an address, as of version 18.
// pgx also takes keys of its own, and passes any other to the server as a setting.
var libpqKeywords = strings.Fields(`
	host hostaddr port dbname user password passfile require_auth channel_binding connect_timeout client_encoding options
	application_name fallback_application_name keepalives keepalives_idle keepalives_interval keepalives_count tcp_user_timeout
	replication gssencmode ssl sslmode requiressl sslnegotiation sslcompression sslcert sslkey sslkeylogfile sslpassword sslcertmode
	sslrootcert sslcrl sslcrldir sslsni requirepeer ssl_min_protocol_version ssl_max_protocol_version min_protocol_version
	max_protocol_version krbsrvname gsslib gssdelegation scram_client_key scram_server_key service target_session_attrs
	load_balance_hosts oauth_issuer oauth_client_id oauth_client_secret oauth_scope`)

// pgxKeyword matches the keys that are neither libpq's nor settings of the server.
var pgxKeyword = regexp.MustCompile(`^(pool_.*|(statement|description)_cache_capacity|default_query_exec_mode|krbspn|servicefile)$`)

// clientAddress is a connection string, taken apart for PostgreSQL's own programs.
type clientAddress struct {
	// base is a URL without its password and query, or "" for the form "host=db user=ann".
	base     string
	keywords map[string]string
	// password stays off the command line, where other users could read it.
	password string
	settings map[string]string
}

var (
	// addressParts splits a URL as libpq and pgx do. They take passwords that net/url refuses, as with # or ?.
	addressParts = regexp.MustCompile(`(?s)^(postgres(?:ql)?://)([^@/]*@)?([^?]*)\??(.*)$`)
	keywordPair  = regexp.MustCompile(`([\w.]+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s\\]|\\.)*))\s*`)
	backslashed  = regexp.MustCompile(`\\(.)`)

	keywordEscapes = strings.NewReplacer(`\`, `\\`, `'`, `\'`)
	optionEscapes  = strings.NewReplacer(`\`, `\\`, ` `, `\ `)
)

func parseClientAddress(address string) *clientAddress {
	a := &clientAddress{keywords: map[string]string{}, settings: map[string]string{}}

	parts := addressParts.FindStringSubmatch(address)
	if parts == nil {
		for _, pair := range keywordPair.FindAllStringSubmatch(address, -1) {
			a.set(pair[1], backslashed.ReplaceAllString(pair[2]+pair[3], "$1"))
		}
		return a
	}

	login := parts[2]
	if user, secret, found := strings.Cut(login, ":"); found {
		login = user + "@"
		a.password = unescape(strings.TrimSuffix(secret, "@"))
	}
	a.base = parts[1] + login + parts[3]

	for pair := range strings.SplitSeq(parts[4], "&") {
		if key, value, found := strings.Cut(pair, "="); found {
			a.set(unescape(key), unescape(value))
		}
	}

	return a
}

func unescape(text string) string {
	decoded, err := url.PathUnescape(text)
	if err != nil {
		return text
	}
	return decoded
}

func (a *clientAddress) set(key, value string) {
	switch {
	case key == "password":
		a.password = value
	case key == "database":
		a.keywords["dbname"] = value
	case slices.Contains(libpqKeywords, key):
		a.keywords[key] = value
	case !pgxKeyword.MatchString(key):
		a.settings[key] = value
	}
}

// passSettings hands the server's settings over in the keyword "options", after any that the user gave.
func (a *clientAddress) passSettings() {
	for _, name := range slices.Sorted(maps.Keys(a.settings)) {
		given := cmp.Or(a.keywords["options"], os.Getenv("PGOPTIONS"))
		a.keywords["options"] = strings.TrimSpace(given + " -c " + optionEscapes.Replace(name+"="+a.settings[name]))
	}
}

// String returns the address without its password and settings.
func (a *clientAddress) String() string {
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(a.keywords)) {
		if a.base == "" {
			pairs = append(pairs, key+"='"+keywordEscapes.Replace(a.keywords[key])+"'")
		} else {
			// libpq does not read + as a space.
			pairs = append(pairs, key+"="+strings.ReplaceAll(url.QueryEscape(a.keywords[key]), "+", "%20"))
		}
	}

	if a.base == "" {
		return strings.Join(pairs, " ")
	}
	return strings.TrimSuffix(a.base+"?"+strings.Join(pairs, "&"), "?")
}
