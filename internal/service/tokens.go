package service

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"strings"
	"time"
	"unicode/utf8"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// The scopes of a token. One that may write may also read.
const (
	ScopeRead  = "read"
	ScopeWrite = "write"
)

// SignInLasts is how long a browser stays signed in.
const SignInLasts = 30 * 24 * time.Hour

// tokenPrefix lets people and secret scanners recognise a token.
const tokenPrefix = "monitor_"

func secretHash(secret string) []byte {
	sum := sha256.Sum256([]byte(secret))
	return sum[:]
}

// CheckToken refuses a name or a scope that a token cannot have.
func CheckToken(name, scope string) error {
	switch {
	case scope != ScopeRead && scope != ScopeWrite:
		return fault.Invalidf("unknown scope %.20q: use read or write", scope)
	case name == "" || len(name) > 60 || name != strings.TrimSpace(name) || !utf8.ValidString(name) || name != report.Printable(name):
		return fault.Invalidf("%.70q cannot name a token: use up to 60 printable characters", name)
	}
	return nil
}

// TokenRequest describes a new token.
type TokenRequest struct {
	Name, Scope string
	// Sites are the only ones that it reaches. With none it reaches all, those made later too.
	Sites []string
	// By names the token that makes it, if one does.
	By string
}

// CreateToken makes a token. Its secret cannot be recovered later.
func (s *Service) CreateToken(ctx context.Context, req TokenRequest) (*report.NewToken, error) {
	if err := CheckToken(req.Name, req.Scope); err != nil {
		return nil, err
	}

	var siteIDs []int64
	for _, name := range req.Sites {
		site, err := s.site(ctx, name)
		if err != nil {
			return nil, err
		}
		siteIDs = append(siteIDs, site.ID)
	}

	token := storage.Token{Name: req.Name, Scope: req.Scope, CreatedAt: s.Now().Truncate(time.Second), AllSites: siteIDs == nil}
	secret := tokenPrefix + rand.Text()
	err := s.store.Transact(ctx, func(tx *store.Store) error {
		added, err := tx.AddToken(ctx, token, secretHash(secret))
		if err != nil {
			return err
		}
		if !added {
			return fault.Conflictf("there is a token %q already: revoke it, or choose another name", req.Name)
		}

		token.ID, err = tx.SetGrant(ctx, secretHash(secret), siteIDs, req.By)
		return err
	})
	if err != nil {
		return nil, err
	}

	list, err := s.describeTokens(ctx, token)
	if err != nil {
		return nil, err
	}

	return &report.NewToken{Token: list.Tokens[0], Secret: secret}, nil
}

// Tokens lists the tokens in force, and then the revoked ones.
func (s *Service) Tokens(ctx context.Context) (*report.Tokens, error) {
	tokens, err := s.store.Tokens(ctx)
	if err != nil {
		return nil, err
	}
	return s.describeTokens(ctx, tokens...)
}

func (s *Service) describeTokens(ctx context.Context, tokens ...storage.Token) (*report.Tokens, error) {
	list := &report.Tokens{Tokens: make([]report.Token, len(tokens))}
	for i, token := range tokens {
		grant, err := s.store.Grant(ctx, token.ID)
		if err != nil {
			return nil, err
		}
		list.Tokens[i] = report.Token{Token: token, Sites: grant.SiteNames, CreatedBy: grant.CreatedBy}
	}

	return list, nil
}

// ReachOf returns the sites that a token reaches at present.
func (s *Service) ReachOf(ctx context.Context, token storage.Token) (Reach, error) {
	if token.AllSites {
		return Reach{}, nil
	}

	grant, err := s.store.Grant(ctx, token.ID)
	return Reach{Limited: true, ids: grant.SiteIDs, names: grant.SiteNames}, err
}

// RevokeToken ends a token and its sign-ins. Nothing caches them, so it holds from the next request on every server.
func (s *Service) RevokeToken(ctx context.Context, name string) (*report.Tokens, error) {
	token, err := s.store.RevokeToken(ctx, name, s.Now())
	if errors.Is(err, storage.ErrNotFound) {
		// The name is not repeated: it could be a secret given by mistake.
		return nil, fault.NotFoundf("no token in force has that name; see the list of tokens")
	}
	if err != nil {
		return nil, err
	}

	return s.describeTokens(ctx, token)
}

// Authenticate returns the token that has this secret, or ErrNotFound.
func (s *Service) Authenticate(ctx context.Context, secret string) (storage.Token, error) {
	token, err := s.store.TokenByHash(ctx, secretHash(secret))
	return token, s.noteUse(ctx, token, err)
}

// SignIn trades a token's secret for that of a new sign-in, or returns ErrNotFound.
func (s *Service) SignIn(ctx context.Context, tokenSecret string) (secret string, err error) {
	token, err := s.Authenticate(ctx, tokenSecret)
	if err != nil {
		return "", err
	}
	secret = rand.Text()
	return secret, s.store.AddSignIn(ctx, secretHash(secret), token.ID, s.Now(), s.Now().Add(SignInLasts))
}

// SignedIn returns the token behind a sign-in's secret, or ErrNotFound.
func (s *Service) SignedIn(ctx context.Context, secret string) (storage.Token, error) {
	token, err := s.store.TokenBySignIn(ctx, secretHash(secret), s.Now())
	return token, s.noteUse(ctx, token, err)
}

// SignOut ends a sign-in.
func (s *Service) SignOut(ctx context.Context, secret string) error {
	return s.store.DeleteSignIn(ctx, secretHash(secret))
}

// noteUse follows the look-up of a token. It writes at most once a minute, so that reading stays cheap.
func (s *Service) noteUse(ctx context.Context, token storage.Token, lookup error) error {
	switch {
	case errors.Is(lookup, storage.ErrNotFound):
		return fault.NotFoundf("the token is unknown or revoked")
	case lookup != nil:
		return lookup
	case token.LastUsedAt == nil || s.Now().Sub(*token.LastUsedAt) >= time.Minute:
		if err := s.store.MarkTokenUsed(ctx, token.ID, s.Now()); err != nil && ctx.Err() == nil {
			s.log.Warn().Err(err).Msg("a token's use could not be recorded")
		}
	}
	return nil
}
