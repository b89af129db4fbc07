package pages_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"deformation-monitor/internal/web/webtest"
)

func TestAPIPageHasEveryRouteAndObject(t *testing.T) {
	t.Parallel()
	s := start(t, webtest.Setup{})
	page := s.page("/docs/api", http.StatusOK, "<b>POST</b> /api/v1/alerts/ack", "One of: json, csv.", "At most 10000. The default is 1000.")

	var spec struct {
		Paths map[string]map[string]struct{ OperationID string }
	}
	s.Get("/api/v1/openapi.json").Want(http.StatusOK).Decode(&spec)
	for path, operations := range spec.Paths {
		for method, operation := range operations {
			if !strings.Contains(page, `id="route-`+operation.OperationID+`"`) {
				t.Errorf("%s %s is missing", method, path)
			}
		}
	}

	for _, link := range regexp.MustCompile(`href="#([^"]+)"`).FindAllStringSubmatch(page, -1) {
		if !strings.Contains(page, `id="`+link[1]+`"`) {
			t.Errorf("the link to %s leads nowhere", link[1])
		}
	}
}
