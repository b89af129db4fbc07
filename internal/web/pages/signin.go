package pages

import "net/http"

// signIn shows the form. The server itself takes it, and checks where it leads.
func (p *pages) signIn(w http.ResponseWriter, r *http.Request) error {
	f, err := p.newFrame(r, "sign-in", "Sign in")
	if err != nil {
		return err
	}
	return p.render(w, r, http.StatusOK, "signin", f)
}
