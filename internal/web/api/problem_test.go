package api

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"deformation-monitor/internal/fault"
)

func TestPanicIsAnsweredAsTheServersFault(t *testing.T) {
	_, err := fault.Compute(func() (int, error) { panic("a secret") })

	status, detail := classify(t.Context(), fmt.Errorf("dam.gkf: %w", err))
	if status != http.StatusInternalServerError || strings.Contains(detail, "secret") {
		t.Errorf("%d: %s", status, detail)
	}
}
