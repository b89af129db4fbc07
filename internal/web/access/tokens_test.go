package access_test

import (
	"net/http"
	"strings"
	"testing"

	"deformation-monitor/internal/report"
)

const (
	tokens = "/api/v1/tokens"
	isJSON = "Content-Type: application/json"
)

func TestOnlyFullWritersManageTokens(t *testing.T) {
	t.Parallel()
	server := withTokens(t, "[sites.dam]\n[sites.pier]")
	server.Fill("dam", 8, 1)
	admin := bearer(server.Token("admin", "write"))

	for _, lesser := range []string{server.Token("reader", "read"), server.Token("field", "write", "dam")} {
		server.Get(tokens, bearer(lesser)).Want(http.StatusForbidden)
		server.Post(tokens, `{"name": "more"}`, isJSON, bearer(lesser)).Want(http.StatusForbidden)
		server.Post(tokens+"/revoke", `{"name": "admin"}`, isJSON, bearer(lesser)).Want(http.StatusForbidden)
	}

	// No slip may give a token for all sites.
	for _, body := range []string{`"sites": []`, `"sites": null`, `"scope": "read"`, `"sites": ["dam"], "all_sites": true`, `"site": "dam"`, `"sites": "dam"`, `"scope": "admin"`} {
		server.Post(tokens, `{"name": "client", `+body+`}`, isJSON, admin).Want(http.StatusUnprocessableEntity)
	}
	server.Post(tokens, `{"name": "client", "sites": ["dam", "dma"]}`, isJSON, admin).Want(http.StatusNotFound, "dma")

	server.Post(tokens, `{"name": "wall", "all_sites": true}`, isJSON, admin).Want(http.StatusOK, `"scope":"read"`, `"all_sites":true`)

	var made report.NewToken
	server.Post(tokens, `{"name": "client", "sites": ["dam"]}`, isJSON, admin).Want(http.StatusOK, `"created_by":"admin"`).Decode(&made)
	server.Get(sites+"/dam", bearer(made.Secret)).Want(http.StatusOK)
	server.Post(exclude, "", bearer(made.Secret)).Want(http.StatusForbidden, "only read")

	list := server.Get(tokens, admin).Want(http.StatusOK, `"all_sites":false,"sites":["dam"]`, `"all_sites":true`)
	if strings.Contains(list.Body+server.Log(), made.Secret) {
		t.Error("the secret is shown again, or logged")
	}

	server.Post(tokens+"/revoke", `{"name": "client"}`, isJSON, admin).Want(http.StatusOK, "revoked_at")
	server.Get(sites, bearer(made.Secret)).Want(http.StatusUnauthorized)
}

func TestReachFollowsTheSiteAndNeverWidens(t *testing.T) {
	t.Parallel()
	server := withTokens(t, "")
	query(t, server, `INSERT INTO sites (name, created_at) VALUES ('dam', now()) RETURNING ''`)
	cookie := cookieOf(signIn(server, server.Token("field", "write", "dam"), "/"))
	name, content := server.Survey(8, 1)

	server.Post(sites+"/new/epochs?name="+name, content, cookie).Want(http.StatusNotFound, "the sites of this token are dam")

	// Another site takes the old name.
	query(t, server, `UPDATE sites SET name = 'weir' RETURNING ''`)
	query(t, server, `INSERT INTO sites (name, created_at) VALUES ('dam', now()) RETURNING ''`)
	server.Get(sites+"/weir", cookie).Want(http.StatusOK)
	server.Get(sites+"/dam", cookie).Want(http.StatusNotFound)
	server.Post(sites+"/dam/epochs?name="+name, content, cookie).Want(http.StatusNotFound)

	query(t, server, `DELETE FROM sites WHERE name = 'weir' RETURNING ''`)
	server.Fill("dam", 8, 2)
	server.Get(sites, cookie).Want(http.StatusOK, `"sites":[]`)
	server.Get("/api/v1/alerts", cookie).Want(http.StatusOK, `"total":0`)
	server.Get(sites+"/dam", cookie).Want(http.StatusNotFound, "gone")
}
