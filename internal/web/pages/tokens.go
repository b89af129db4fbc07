package pages

import (
	"errors"
	"net/http"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
)

type tokensPage struct {
	frame
	Tokens []report.Token
	Form   *form
	// Made is the token that was just made. No later page can show its secret.
	Made *report.NewToken
}

// allSites is the choice of a token that is not limited. It has to be made, so that a forgotten tick cannot give every site away.
const allSites = "all"

func (p *pages) newTokenForm(r *http.Request) (*form, error) {
	if err := access.CheckManagesTokens(r.Context()); err != nil {
		return nil, err
	}

	sites, err := p.svc.AllSites(r.Context())
	if err != nil {
		return nil, err
	}

	var names []string
	for _, site := range sites {
		names = append(names, site.Name)
	}

	return newForm("new-token",
		&field{Kind: textField, Name: "name", Label: "Name", Required: true, Help: "Who will use it. It is recorded with each change that they make."},
		&field{Kind: selectField, Name: "scope", Label: "It may", Required: true, Value: service.ScopeRead, Choices: []choice{
			{service.ScopeRead, "only read"}, {service.ScopeWrite, "read and make changes"},
		}},
		&field{Kind: selectField, Name: "reach", Label: "It reaches", Required: true, Value: "ticked", Choices: []choice{
			{"ticked", "only the sites ticked below"}, {allSites, "all sites, those added later too"},
		}},
		&field{Kind: checkboxesField, Name: "site", Label: "Sites", Choices: choicesOf(names...)},
	), nil
}

func (p *pages) tokens(w http.ResponseWriter, r *http.Request) error {
	f, err := p.newTokenForm(r)
	if err != nil {
		return err
	}
	return p.showTokens(w, r, f, nil)
}

func (p *pages) showTokens(w http.ResponseWriter, r *http.Request, f *form, made *report.NewToken) error {
	list, err := p.svc.Tokens(r.Context())
	if err != nil {
		return err
	}
	return p.render(w, r, f.status(), "tokens", tokensPage{p.plainFrame(r, "tokens", "Tokens"), list.Tokens, f, made})
}

// createToken answers with the page itself, since a redirect would have to carry the secret.
func (p *pages) createToken(w http.ResponseWriter, r *http.Request) error {
	f, err := p.newTokenForm(r)
	if err != nil {
		return err
	}
	if err := f.read(r); err != nil {
		return err
	}

	sites := f.chosen("site")
	if f.text("reach") == allSites && len(sites) > 0 {
		f.refuse("reach", "sites are ticked below: choose only those, or take the ticks away")
	}
	if f.text("reach") != allSites && len(sites) == 0 {
		f.refuse("site", "tick at least one site, or let the token reach all")
	}
	if !f.Valid() {
		return p.showTokens(w, r, f, nil)
	}

	request := service.TokenRequest{Name: f.text("name"), Scope: f.text("scope"), Sites: sites, By: access.From(r.Context()).Token}
	made, err := p.svc.CreateToken(r.Context(), request)
	if err := f.explain(r, "name", err); err != nil {
		return err
	}

	return p.showTokens(w, r, f, made)
}

func (p *pages) revokeToken(w http.ResponseWriter, r *http.Request) error {
	if err := access.CheckManagesTokens(r.Context()); err != nil {
		return err
	}

	// One that is revoked already needs no complaint: the list shows it so.
	_, err := p.svc.RevokeToken(r.Context(), r.PostFormValue("name"))
	if err != nil && !errors.Is(err, fault.ErrNotFound) {
		return err
	}

	http.Redirect(w, r, "/tokens", http.StatusSeeOther)
	return nil
}
