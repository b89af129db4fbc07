package pages_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"deformation-monitor/internal/web/webtest"
)

func TestMakingAndRevokingAToken(t *testing.T) {
	t.Parallel()
	s := start(t, webtest.Setup{})
	check(t, s.Service.Store().AddSite(t.Context(), "dam", time.Now()))
	s.page("/tokens", http.StatusOK, "This server asks for no token", "no tokens yet")

	const client = "name=client&scope=read"
	s.submit("/tokens", client+"&reach=ticked", http.StatusUnprocessableEntity, "Tick at least one site", `value="client"`)
	s.submit("/tokens", client+"&reach=all&site=dam", http.StatusUnprocessableEntity, "Sites are ticked", `value="dam" checked`)

	page := s.submit("/tokens", client+"&reach=ticked&site=dam", http.StatusOK, "It may only read, and reaches only dam")
	secret := regexp.MustCompile(`monitor_\w+`).FindString(page)
	bearer := "Authorization: Bearer " + secret
	s.Get("/api/v1/sites/dam", bearer).Want(http.StatusOK)
	s.submit("/tokens", client+"&reach=all", http.StatusUnprocessableEntity, `a token "client" already`)
	if strings.Contains(s.page("/tokens", http.StatusOK, "only dam"), secret) {
		t.Error("the secret is shown again")
	}

	for _, lesser := range []string{bearer, "Authorization: Bearer " + s.Token("wall", "read")} {
		if s.Get("/tokens", lesser).Status != http.StatusForbidden || strings.Contains(s.Get("/", lesser).Body, "/tokens") {
			t.Error("a token that may not manage tokens is offered their page")
		}
	}

	s.submit("/tokens/revoke", "name=client", http.StatusSeeOther)
	s.Get("/api/v1/sites/dam", bearer).Want(http.StatusUnauthorized)
}
