package web

import (
	"errors"
	"net/http"
	"net/url"
	"path"
	"strings"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/web/api"
)

// signIn takes the form of the sign-in page.
func (h *handler) signIn(w http.ResponseWriter, r *http.Request) {
	next := localPath(r.PostFormValue("next"))
	err := h.guard.SignIn(w, r, r.PostFormValue("token"))
	if errors.Is(err, fault.ErrNotFound) {
		h.log.Warn().Str("client", r.RemoteAddr).Msg("a sign-in failed")
		next = "/sign-in?failed=1&next=" + url.QueryEscape(next)
		err = nil
	}
	redirect(w, r, next, err)
}

func (h *handler) signOut(w http.ResponseWriter, r *http.Request) {
	redirect(w, r, "/sign-in", h.guard.SignOut(w, r))
}

func redirect(w http.ResponseWriter, r *http.Request, to string, err error) {
	if err != nil {
		api.WriteProblem(w, r, err)
		return
	}
	http.Redirect(w, r, to, http.StatusSeeOther)
}

// localPath returns an address on this server, so that a link to the sign-in page cannot lead on to another.
func localPath(address string) string {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "" || u.Host != "" || !strings.HasPrefix(u.Path, "/") {
		return "/"
	}
	// Browsers read // and /\ as the start of a host: cleaning removes the one, and escaping the other.
	return strings.TrimSuffix(path.Clean(u.EscapedPath())+"?"+u.RawQuery, "?")
}
