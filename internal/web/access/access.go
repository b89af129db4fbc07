// Package access decides who may read and who may write, and at which sites, for the API and the pages alike.
package access

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

// Caller is who made a request. The zero value may change nothing.
type Caller struct {
	// Token is the name of the token used. It is empty where none is needed.
	Token string
	Write bool
	service.Reach
}

// ManagesTokens reports whether the caller may list, make and revoke tokens.
// That takes one who can do everything already, so no token can give more than it has.
func (c Caller) ManagesTokens() bool { return c.Write && !c.Limited }

type callerKey struct{}

// With returns a context that carries the caller, and in which the service keeps within the caller's reach.
func With(ctx context.Context, c Caller) context.Context {
	return context.WithValue(service.Within(ctx, c.Reach), callerKey{}, c)
}

// From returns the caller of a request that has passed the guard.
func From(ctx context.Context) Caller {
	c, _ := ctx.Value(callerKey{}).(Caller)
	return c
}

// Signature returns the name to record for someone who signs as by. It always
// includes the token's name, so that nobody can sign as someone else unnoticed.
func (c Caller) Signature(by string) string {
	by = strings.TrimSpace(by)
	switch {
	case by == "" || by == c.Token:
		return c.Token
	case c.Token == "":
		return by
	}
	return by + " (token " + c.Token + ")"
}

// Refusal is why a request is turned away, with the HTTP status that says so.
type Refusal struct { //nolint:errname // It is a decision more than a failure.
	Status int
	Reason string
}

func (r Refusal) Error() string { return r.Reason }

// Refusef returns a Refusal.
func Refusef(status int, format string, args ...any) error {
	return Refusal{Status: status, Reason: fmt.Sprintf(format, args...)}
}

// Guard applies one server's rules.
type Guard struct {
	Service *service.Service
	// TokensRequired is false only for a server that nobody but this machine can reach.
	TokensRequired bool
	// HTTPS says that browsers reach the server through TLS, if only at a proxy.
	HTTPS bool
}

// Admit returns who made a request, or a Refusal if they may not make it. A
// bearer token is checked even where none is needed.
func (g Guard) Admit(r *http.Request) (Caller, error) {
	caller, err := g.identify(r)
	if err != nil {
		return caller, err
	}
	if !caller.Write && !IsReading(r) {
		return caller, Refusef(http.StatusForbidden, "the token %s may only read; this needs one made with --scope write", caller.Token)
	}

	return caller, nil
}

var errNoToken = Refusal{
	Status: http.StatusUnauthorized,
	Reason: `this server needs a token: make one with "monitor tokens create", and send it as "Authorization: Bearer TOKEN"`,
}

func (g Guard) identify(r *http.Request) (Caller, error) {
	scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if strings.EqualFold(scheme, "Bearer") {
		return g.callerOf(r.Context(), g.Service.Authenticate, strings.TrimSpace(secret))
	}

	if !g.TokensRequired {
		return Caller{Write: true}, nil
	}

	cookie, err := r.Cookie(g.cookieName())
	if err != nil {
		return Caller{}, errNoToken
	}

	return g.callerOf(r.Context(), g.Service.SignedIn, cookie.Value)
}

// callerOf returns the holder of the token that find gives for a secret.
func (g Guard) callerOf(ctx context.Context, find func(context.Context, string) (storage.Token, error), secret string) (Caller, error) {
	token, err := find(ctx, secret)
	if errors.Is(err, fault.ErrNotFound) {
		return Caller{}, Refusal{http.StatusUnauthorized, err.Error()}
	}
	if err != nil {
		return Caller{}, err
	}

	reach, err := g.Service.ReachOf(ctx, token)
	if err != nil {
		return Caller{}, err
	}

	return Caller{Token: token.Name, Write: token.Scope == service.ScopeWrite, Reach: reach}, nil
}

// IsReading reports whether a request's method is one that changes nothing.
func IsReading(r *http.Request) bool {
	return r.Method == http.MethodGet || r.Method == http.MethodHead
}

// CheckManagesTokens returns a Refusal unless the request's caller [Caller.ManagesTokens].
func CheckManagesTokens(ctx context.Context) error {
	if !From(ctx).ManagesTokens() {
		return Refusef(http.StatusForbidden, "tokens are managed only with a token that may write to all sites")
	}
	return nil
}
