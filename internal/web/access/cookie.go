package access

import (
	"net/http"
	"strings"

	"deformation-monitor/internal/service"
)

// cookieName has, under TLS, the prefix that keeps a neighbouring subdomain from setting the cookie.
func (g Guard) cookieName() string {
	if g.HTTPS {
		return "__Host-monitor"
	}
	return "monitor"
}

// setCookie is Lax and not Strict, so that the link in an alert opens signed in.
func (g Guard) setCookie(w http.ResponseWriter, r *http.Request, value string, seconds int) {
	http.SetCookie(w, &http.Cookie{
		Name: g.cookieName(), Value: value, Path: "/", MaxAge: seconds, HttpOnly: true, SameSite: http.SameSiteLaxMode,
		Secure: g.HTTPS || r.Header.Get("X-Forwarded-Proto") == "https",
	})
}

// SignIn gives the browser a cookie that stands for the token, or returns fault.ErrNotFound.
func (g Guard) SignIn(w http.ResponseWriter, r *http.Request, token string) error {
	secret, err := g.Service.SignIn(r.Context(), strings.TrimSpace(token))
	if err == nil {
		g.setCookie(w, r, secret, int(service.SignInLasts.Seconds()))
	}
	return err
}

// SignOut takes the cookie back, and makes any copy of it worthless.
func (g Guard) SignOut(w http.ResponseWriter, r *http.Request) error {
	g.setCookie(w, r, "", -1)
	if cookies := r.CookiesNamed(g.cookieName()); len(cookies) > 0 {
		return g.Service.SignOut(r.Context(), cookies[0].Value)
	}
	return nil
}
