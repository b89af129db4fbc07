package pages_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"deformation-monitor/internal/daemon"
)

// amend fills in one of the forms of an epoch's page, once the site's alerts are up to date.
func (b *tab) amend(site string, epoch int, action, note string) {
	b.tb.Helper()
	pass, err := daemon.New(b.Service, zerolog.Nop()).ProcessSite(b.tb.Context(), site)
	check(b.tb, err)

	form := "[action$=" + action + "] "
	b.visit(fmt.Sprint("/sites/", site, "/epochs/", epoch))
	b.write(form+"[name=note]", note)
	if pass.OpenAlerts > 0 {
		b.write(form+"[name=by]", "duty engineer")
		b.click(form + "[name=confirm]")
	}

	b.click("#" + action)
}

func TestChangingTheBaselineWithAnAlertOpenNeedsAReason(t *testing.T) {
	s := startDam(t)
	for _, form := range []string{"", "by=me&note=why", "by=me&note=+&confirm=on", "note=why&confirm=on"} {
		answer := s.Post("/sites/dam/epochs/3/baseline", form, "Content-Type: application/x-www-form-urlencoded", "Origin: "+s.URL)
		if answer.Status != http.StatusUnprocessableEntity || !strings.Contains(answer.Body, "1 unresolved alert") {
			t.Errorf("the form %q got status %d", form, answer.Status)
		}
	}

	const form = "[action$=baseline] "
	b := s.open("/sites/dam/epochs/3")
	b.write(form+"[name=by]", "duty engineer")
	b.write(form+"[name=note]", "P7 was <b>reset</b>")
	if eval[bool](b, `document.getElementById("baseline").form.checkValidity()`) {
		t.Error("the form can be sent unconfirmed")
	}

	b.click(form + "[name=confirm]")
	b.click("#baseline")
	const deed = "duty engineer changed the baseline to epoch 3: P7 was <b>reset</b>"
	b.awaitText("#amendments", deed)

	_, err := daemon.New(s.Service, zerolog.Nop()).ProcessSite(t.Context(), "dam")
	check(t, err)
	b.visit("/sites/dam/alerts")
	b.awaitText(".closure", "Closed because "+deed)
}

func TestUploadsThatNeedASecondThought(t *testing.T) {
	s := startDam(t)
	b := s.open("/sites/dam/epochs")

	name, content := s.Survey(12, 4)
	b.drop(name, strings.ReplaceAll(content, `"P`, `"Q`))
	b.awaitText("#refusal", "shares no point with site dam")
	b.click("#upload-new_points")
	b.click("#check")
	b.storeUpload()
	b.awaitText("#outcome", "is stored as epoch 4")

	b.visit("/sites/dam/epochs")
	b.drop(name, content)
	b.awaitText("#refusal", "is already that of epoch 4")
	b.click("#upload-replace")
	b.click("#check")
	b.await(`document.getElementById("store")`)
	b.write("#upload-by", "duty engineer")
	b.click("#store")
	b.awaitText("#upload-problems", "Give a reason")
	b.write("#upload-note", "wrong file")
	b.click("#upload-confirm")
	b.storeUpload()
	b.awaitText("#outcome", "is stored as epoch 5")
	s.page("/sites/dam/epochs/4", http.StatusOK, "duty engineer replaced epoch 4: wrong file")
}
