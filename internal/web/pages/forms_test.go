package pages_test

import (
	"html"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web"
	"deformation-monitor/internal/web/webtest"
)

// drop drags a file in from outside the browser.
func (b *tab) drop(name, content string) {
	b.tb.Helper()
	path := filepath.Join(b.tb.TempDir(), name)
	check(b.tb, os.WriteFile(path, []byte(content), 0o600))
	for _, step := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		_, err := chromedp.Call(b.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{
			Type: step, X: 400, Y: 300, Data: &input.DragData{Items: []*input.DragDataItem{}, Files: []string{path}, DragOperationsMask: 1},
		})
		check(b.tb, err)
	}
}

// storeUpload waits for a preview that can be stored, and stores it.
func (b *tab) storeUpload() {
	b.tb.Helper()
	b.await(`document.getElementById("store")`)
	b.click("#store")
	b.await(`document.getElementById("outcome")`)
}

func TestUploadingEpochs(t *testing.T) {
	s := start(t, webtest.Setup{})
	b := s.open("/")
	b.awaitText(".empty", "There are no sites yet")
	b.write("#upload-site", "quay")
	b.drop(s.Survey(12, 1))
	b.storeUpload()
	b.awaitText("#outcome", "2025-01-01.gkf of 2025-01-01 is stored as epoch 1")

	b.visit("/sites/quay/epochs")
	_, content := s.Survey(12, 2)
	b.drop("cut.gkf", content[:len(content)/2])
	b.awaitText("#refusal", "cut.gkf: line")

	b.visit("/sites/quay/epochs")
	b.drop("undated.gkf", content)
	b.awaitText("#refusal", "it has no time: give one with “Time of the survey”")
	b.write("#upload-time", "2025-02-01"+kb.Enter)
	b.storeUpload()
	b.awaitText("#outcome", "undated.gkf of 2025-02-01 is stored as epoch 2")
	b.click("#see")
	b.awaitText(".finding", "is at P7")

	b.amend("quay", 2, "exclude", "prism iced over")
	b.awaitText("#status", "excluded: prism iced over")
	b.amend("quay", 2, "include", "it was only dew")
	b.await(`document.getElementById("baseline")`)
	b.amend("quay", 2, "baseline", "P7 was reset")
	b.awaitText("#status", "baseline")
	site, err := s.Service.Site(t.Context(), "quay")
	check(t, err)
	if site.Epochs != 2 || site.Baseline.Number != 2 {
		t.Errorf("the site has %d epochs in use, and the baseline %d", site.Epochs, site.Baseline.Number)
	}
}

func TestSigningInAndAcknowledging(t *testing.T) {
	s := start(t, webtest.Setup{Options: web.Options{RequireTokens: true}})
	s.Fill("dam", 12, 2)
	reader := s.Token("wall", service.ScopeRead)
	writer := s.Token("office", service.ScopeWrite)
	b := s.open("/sites/dam/alerts?state=open")
	b.write("#token", "wrong"+kb.Enter)
	b.awaitText(".problem", "unknown")
	b.write("#token", reader+kb.Enter)
	b.awaitText(".alert", "P7 has moved")
	if eval[bool](b, `!!document.querySelector(".alert form")`) {
		t.Error("a token that only reads is offered a form")
	}

	b.click(".top button")
	b.await(`document.getElementById("token")`)
	b.write("#token", writer+kb.Enter)
	b.awaitText(".sites", "1 unresolved")

	b.visit("/sites/dam/alerts")
	b.write(".alert [name=by]", "duty engineer")
	b.write(".alert [name=note]", "crack <b>seen</b>"+kb.Enter)
	b.awaitText(".acknowledgement", "duty engineer (token office)")
	b.awaitText(".acknowledgement", "crack <b>seen</b>")
	var list report.Alerts
	s.Get("/api/v1/alerts", "Authorization: Bearer "+reader).Want(http.StatusOK).Decode(&list)
	if alert := list.Alerts[0]; alert.State != "acknowledged" || alert.History[len(alert.History)-1].Note != "crack <b>seen</b>" {
		t.Errorf("the alert is %+v", alert)
	}

	// A view that is asked for after the token has gone leads to the sign-in page.
	b.visit("/sites/dam")
	_, err := s.Service.RevokeToken(t.Context(), "office")
	check(t, err)
	b.clickPoints("P1", "P2")
	b.await(`document.querySelector("[name=next]")?.value === "/sites/dam?fixed=P1,P2"`)
}

func TestNamesStayText(t *testing.T) {
	const markup, awkward, site = `<img src=x onerror=alert(1)>`, `a,"b"/../#?&`, `<img src=y> #1?`
	s := start(t, webtest.Setup{})
	for month := 1; month <= 3; month++ {
		name, content := s.Survey(12, month)
		content = strings.NewReplacer(`"P7"`, `"`+html.EscapeString(markup)+`"`, `"P1"`, `"`+html.EscapeString(awkward)+`"`).Replace(content)
		s.store(site, "<img src=z> "+name, content)
	}

	home := "/sites/" + url.PathEscape(site)
	policy := s.Get(home).Header.Get("Content-Security-Policy")
	if !strings.Contains(policy, "default-src 'self'") || strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is %q", policy)
	}

	b := s.open("/")
	wantText := func(selector, text string) {
		t.Helper()
		b.awaitText(selector, text)
		if eval[bool](b, `!!document.querySelector("img:not(.brand img), [onerror]")`) {
			t.Errorf("a name became markup on %s", eval[string](b, `location.href`))
		}
	}

	for path, text := range map[string]string{
		"/": markup, "/alerts": markup, home + "/report": markup, home + "/series?point=" + url.QueryEscape(markup): markup,
		home + "/epochs": "<img src=z>", home + "/epochs/1": "<img src=z>", home + "?fixed=" + url.QueryEscape("<img src=w>,P2"): "<img src=w>",
	} {
		b.visit(path)
		wantText("main", text)
	}

	b.visit(home)
	x, y := b.place(markup)
	b.do(chromedp.MouseEvent("mouseMoved", x, y))
	wantText(".tip", markup)
	b.clickPoints(markup)
	wantText("#notice", markup)
	b.clickPoints(awkward)
	wantText("#datum", "holds "+markup+", and the bearing to "+awkward)
	wantText(".warnings", markup)
	if names := b.column("id"); !slices.Contains(names, markup) || !slices.Contains(names, awkward) {
		t.Errorf("the table names %q", names)
	}

	// Every link leads somewhere, with names like these in it.
	for range 2 {
		for _, link := range eval[[]string](b, `[...new Set([...document.links].map((a) => a.pathname + a.search))]`) {
			if answer := s.Get(link); answer.Status != http.StatusOK {
				t.Errorf("%s answers %d: %.300s", link, answer.Status, answer.Body)
			}
		}
		b.visit(home + "/series?point=" + url.QueryEscape(awkward))
	}
}
