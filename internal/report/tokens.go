package report

import (
	"strings"

	"deformation-monitor/storage"
)

// Tokens lists tokens, without their secrets.
type Tokens struct {
	Tokens []Token `json:"tokens"`
	Caveats
}

// Token is a token with the sites that it reaches.
type Token struct {
	storage.Token
	// Unless AllSites is set, it reaches only Sites, which may be none.
	Sites []string `json:"sites,omitempty"`
	// CreatedBy names the token that made it, if one did.
	CreatedBy string `json:"created_by,omitempty"`
}

// Reach says in words which sites it reaches.
func (t Token) Reach() string {
	switch {
	case t.AllSites:
		return "all sites"
	case len(t.Sites) == 0:
		return "no site"
	}
	return "only " + strings.Join(t.Sites, ", ")
}

// Document implements Result.
func (l *Tokens) Document() Document {
	t := Table{Columns: []Column{
		{"name", "Token"}, {"scope", "Scope"}, {"created_at", "Created"}, {"last_used_at", "Last used"},
		{"revoked_at", "Revoked"}, {"sites", "Reaches"}, {"created_by", "Made by"},
	}}

	for _, token := range l.Tokens {
		t.Rows = append(t.Rows, []Cell{
			textCell(token.Name), textCell(token.Scope), minuteCell(&token.CreatedAt),
			minuteCell(token.LastUsedAt), minuteCell(token.RevokedAt), textCell(token.Reach()), textCell(token.CreatedBy),
		})
	}

	d := Document{Tables: []Table{t}, Warnings: l.Warnings}
	if len(l.Tokens) == 0 {
		d.Notes = []string{"There are no tokens. Make one with: monitor tokens create NAME"}
	}

	return d
}

// NewToken is a token with its secret, which is shown only this once.
type NewToken struct {
	Token
	Secret string `json:"token"`
	Caveats
}

// Document implements Result. It is the secret alone, for a script to capture.
func (t *NewToken) Document() Document {
	return Document{Notes: []string{t.Secret}, Warnings: t.Warnings}
}
