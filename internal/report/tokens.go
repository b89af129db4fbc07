package report

import "deformation-monitor/storage"

// Tokens lists tokens, without their secrets.
type Tokens struct {
	Tokens []storage.Token `json:"tokens"`
	Caveats
}

// Document implements Result.
func (l *Tokens) Document() Document {
	t := Table{Columns: []Column{
		{"name", "Token"}, {"scope", "Scope"}, {"created_at", "Created"}, {"last_used_at", "Last used"},
		{"revoked_at", "Revoked"},
	}}

	for _, token := range l.Tokens {
		t.Rows = append(t.Rows, []Cell{
			textCell(token.Name), textCell(token.Scope), minuteCell(&token.CreatedAt),
			minuteCell(token.LastUsedAt), minuteCell(token.RevokedAt),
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
	storage.Token
	Secret string `json:"token"`
	Caveats
}

// Document implements Result. It is the secret alone, for a script to capture.
func (t *NewToken) Document() Document {
	return Document{Notes: []string{t.Secret}, Warnings: t.Warnings}
}
