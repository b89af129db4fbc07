package web

import (
	"net/http"

	"github.com/rs/zerolog"

	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
)

// Patterns lists the routes of the server's own router.
func Patterns(svc *service.Service) []string {
	log := zerolog.Nop()
	return newHandler(access.Guard{Service: svc}, daemon.New(svc, log), log, Options{Pages: http.NotFoundHandler()}).routes.Patterns()
}
