package api_test

import (
	"bytes"
	"net/http"
	"strings"
	"testing"

	"deformation-monitor/internal/picture/picturetest"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/web/api"
	"deformation-monitor/internal/web/webtest"
)

func TestPictures(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{})
	servicetest.ImportDays(t, server.Service, 0)
	const logo = dam + "/pictures/logo"

	// The type is that of the content, whatever the request claims. What follows the picture makes the body a large one.
	file := append(picturetest.JPEG(32, 16), make([]byte, api.MaxBody)...)
	server.Get(logo).Want(http.StatusNotFound, "has no logo")
	server.Do(http.MethodPut, logo, bytes.NewReader(file), "Content-Type: text/html").Want(http.StatusOK, `"type":"image/jpeg","width":32,"height":16`)
	server.Do(http.MethodPut, logo, strings.NewReader("<svg/>"), "Content-Type: image/png").Want(http.StatusUnprocessableEntity, "can hold a script")
	server.Do(http.MethodPut, dam+"/pictures/photo", bytes.NewReader(file)).Want(http.StatusUnprocessableEntity, "logo, plan")
	stored := server.Get(logo, "Accept: image/*").Want(http.StatusOK).WantHeader("Content-Type", "image/jpeg").WantHeader("X-Content-Type-Options", "nosniff")

	dir := t.TempDir()
	if _, err := server.Service.Export(t.Context(), "dam", dir, service.ExportOptions{}); err != nil {
		t.Fatal(err)
	}
	if _, err := server.Service.Restore(t.Context(), "copy", dir); err != nil {
		t.Fatal(err)
	}

	server.Do(http.MethodDelete, logo, nil).Want(http.StatusOK, `"pictures":[]`)
	if copied := server.Get("/api/v1/sites/copy/pictures/logo").Want(http.StatusOK); copied.Body != stored.Body {
		t.Error("the logo has changed on its way through an export")
	}
}
