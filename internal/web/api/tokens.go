package api

import (
	"cmp"
	"context"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
)

func (a *api) tokenRoutes() {
	tokenRoute(a, "list-tokens", "GET /tokens", "List the tokens, without their secrets", a.tokens)
	tokenRoute(a, "create-token", "POST /tokens", "Make a token, whose secret is given only this once", a.createToken)
	tokenRoute(a, "revoke-token", "POST /tokens/revoke", "End a token at once, with every sign-in made with it", a.revokeToken)
}

// tokenRoute adds an operation for those who manage tokens.
func tokenRoute[In any, R report.Result](a *api, id, pattern, summary string, answer func(context.Context, *In) (R, error)) {
	op := operation(id, "tokens", pattern, summary)
	op.Description = "It needs a token that may write to all sites."
	route(a, op, func(ctx context.Context, in *In) (none R, err error) {
		if err := access.CheckManagesTokens(ctx); err != nil {
			return none, err
		}
		return answer(ctx, in)
	})
}

func (a *api) tokens(ctx context.Context, _ *struct{}) (*report.Tokens, error) {
	return a.svc.Tokens(ctx)
}

type tokenBody struct {
	Name     string   `json:"name" doc:"Who or what will use it."`
	Scope    string   `json:"scope,omitempty" enum:"read,write" doc:"The default is read."`
	Sites    []string `json:"sites,omitempty" nullable:"false" doc:"The only sites that it reaches."`
	AllSites bool     `json:"all_sites,omitempty" doc:"In place of sites: it reaches all, those made later too."`
}

func (a *api) createToken(ctx context.Context, in *struct{ Body tokenBody }) (*report.NewToken, error) {
	// A key that was forgotten must not give every site away.
	if in.Body.AllSites == (len(in.Body.Sites) > 0) {
		return nil, fault.Invalidf(`say what the token reaches: either name its "sites", or set "all_sites" to true`)
	}

	return a.svc.CreateToken(ctx, service.TokenRequest{
		Name: in.Body.Name, Scope: cmp.Or(in.Body.Scope, service.ScopeRead), Sites: in.Body.Sites, By: access.From(ctx).Token,
	})
}

// revocationBody keeps the name out of the path, which is logged: it could be a secret given by mistake.
type revocationBody struct {
	Name string `json:"name" doc:"The token's name."`
}

func (a *api) revokeToken(ctx context.Context, in *struct{ Body revocationBody }) (*report.Tokens, error) {
	return a.svc.RevokeToken(ctx, in.Body.Name)
}
