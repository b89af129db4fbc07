package pages_test

import (
	"fmt"
	"html"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/web/webtest"
)

// upload posts the form of an upload with no browser, and sends the hidden fields of each answer with the next.
type upload struct {
	*server
	path, last string
}

var hiddenInput = regexp.MustCompile(`<input type="hidden" id="upload-\w+" name="(\w+)" value="([^"]*)">`)

// send takes names and values in turn. A file's name is written FIELD:NAME.
func (u *upload) send(status int, parts ...string) *upload {
	u.tb.Helper()
	var body strings.Builder
	form := multipart.NewWriter(&body)
	for _, hidden := range hiddenInput.FindAllStringSubmatch(u.last, -1) {
		check(u.tb, form.WriteField(hidden[1], hidden[2]))
	}

	for i := 0; i < len(parts); i += 2 {
		field, name, _ := strings.Cut(parts[i], ":")
		part, err := form.CreateFormFile(field, name)
		check(u.tb, err)
		_, _ = io.WriteString(part, parts[i+1])
	}

	check(u.tb, form.Close())
	answer := u.Post(u.path, body.String(), "Content-Type: "+form.FormDataContentType())
	u.last = html.UnescapeString(answer.Body)
	if answer.Status != status {
		u.tb.Fatalf("status %d, want %d: %s", answer.Status, status, u.last)
	}
	return u
}

func (u *upload) says(texts ...string) {
	u.tb.Helper()
	for _, text := range texts {
		if !strings.Contains(u.last, text) {
			u.tb.Errorf("the page does not say %q:\n%.5000s", text, u.last)
		}
	}
	if flag := regexp.MustCompile(`.{20}\W--[a-z].{20}`).FindString(u.last); flag != "" {
		u.tb.Errorf("the page names a flag: %s", flag)
	}
}

func TestUploadWithoutScripts(t *testing.T) {
	const (
		ok      = http.StatusOK
		refused = http.StatusUnprocessableEntity
		sights  = "station,target,direction,distance\nS,A,0,10\nS,B,100,20\n"
		known   = "id,x,y\nS,500,700\nA,510,700\n"
	)

	s := start(t, webtest.Setup{})
	u := &upload{server: s, path: "/upload"}
	u.send(refused, "site", "a/b", "file:2025-01-01.csv", sights).says(`value="a/b"`, "cannot name a site")
	u.send(ok, "site", "quay").says(`<a class="field-link" href="#upload-angle_unit">“Unit of angles”</a>`)

	fields := []string{"site", "quay", "angle_unit", "gon", "remember", "true", "reject_outliers", "true"}
	u.send(refused, append(fields, "centring_mm", "a bit", "store", "1")...).says(`value="a bit"`, "it must be a number")
	u.send(ok, append(fields, "known_points:control.csv", known, "store", "1")...).says("because you have changed something", "720.0000")
	s.page("/sites/quay", http.StatusNotFound)

	form := u.last
	u.send(ok, append(fields, "store", "1")...).says("Stored 1 epoch.", "Next: Upload two surveys", "in the same way: “Unit of angles”.")
	u.last = form
	u.send(refused, append(fields, "store", "1")...).says("stored already", "a site of this name already")

	// A finding that was stored with a flag leads to the field, which holds what was remembered.
	s.page("/sites/quay/epochs/1", ok, `href="/sites/quay/upload#upload-sigma_direction_arcsec"`, "2025-01-01.points.csv", `class="sight"`)
	s.page("/sites/quay/epochs/1?show=residuals&find=b", ok, "<td>direction</td><td>S</td><td>B</td>")
	s.page("/sites/quay/upload", ok, `id="upload-sigma_direction_arcsec"`, `<option value="gon" selected>`)

	u = &upload{server: s, path: "/sites/quay/upload"}
	u.send(refused).says("Choose a file.")
	u.send(refused, "alias", "A\x00=B").says("holds a NUL")
	u.send(ok, "file:water.csv", "date,level [m],air\n2025-01-01,3,20\n2025-01-02,4,21\n").says("choose loads under")
	u.send(ok, "holds", "loads").says("<td>level</td>")
	u.send(ok, "holds", "loads", "store", "1").says("The loads are stored.")
	s.page("/sites/quay/epochs", ok, "<td>level</td>")
	if unit := s.Service.Settings("quay").AngleUnit; unit != "gon" {
		t.Errorf("the site's unit of angles has become %q", unit)
	}
}

func TestReferencePointsFromTheList(t *testing.T) {
	const path, formType = "/sites/dam/settings/reference", "Content-Type: application/x-www-form-urlencoded"
	s := start(t, webtest.Setup{})
	s.Fill("dam", 8, 1)
	s.page("/sites/dam", http.StatusOK, `id="step-reference" href="`+path)

	for form, want := range map[string]string{
		"":                    "Tick some points",
		"points=P1&use=given": "take the ticks out",
		"points=Q":            "Choose from the list",
	} {
		if answer := s.Post(path, "revision=0&"+form, formType); answer.Status != http.StatusUnprocessableEntity || !strings.Contains(answer.Body, want) {
			t.Errorf("%q gives %d, and does not say %q", form, answer.Status, want)
		}
	}

	s.Post(path, "revision=0&points=P3&points=P1&use=fixed", formType).Want(http.StatusSeeOther)
	s.page(path, http.StatusOK, `value="P3" checked`, `value="P1" checked`, `<option value="fixed" selected>`)
	s.page("/sites/dam", http.StatusOK, "The fixed points are P3 and P1.")
}

func TestAlertForAFailedFileLeadsToTheField(t *testing.T) {
	inbox := t.TempDir()
	check(t, os.WriteFile(filepath.Join(inbox, "2025-01-01.csv"), []byte("station,target,direction,distance\nS,A,0,10\n"), 0o600))
	longAgo := time.Now().Add(-24 * time.Hour)
	check(t, os.Chtimes(filepath.Join(inbox, "2025-01-01.csv"), longAgo, longAgo))

	s := start(t, webtest.Setup{Config: fmt.Sprintf("[sites.dam]\ninbox = %q", inbox)})
	_, err := daemon.New(s.Service, zerolog.Nop()).ProcessSite(t.Context(), "dam")
	check(t, err)
	s.page("/alerts", http.StatusOK, `set <a href="/sites/dam/upload#upload-angle_unit">“Unit of angles”</a>`)
}
