package pages_test

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/pages"
	"deformation-monitor/internal/web/webtest"
)

// everyPage returns an address at the dam for each route that gives a page. It fails on a route for which it cannot make one.
func (s *server) everyPage() (paths []string) {
	s.tb.Helper()
	for _, pattern := range pages.New(s.Service).Patterns() {
		method, path := webtest.Request(pattern, "dam", "1")

		// A mailed report is a stored copy of the page /report.
		if method != http.MethodGet || strings.HasSuffix(pattern, "/reports/{number}") {
			continue
		}

		answer := s.Get(path)
		if answer.Status >= http.StatusBadRequest && pattern != "/" {
			s.tb.Errorf("%s gives %d, so webtest.Request needs an example for %s", path, answer.Status, pattern)
		}
		if answer.Header.Get("Location") == "" && strings.HasPrefix(answer.Header.Get("Content-Type"), "text/html") {
			paths = append(paths, path)
		}
	}

	return paths
}

func startTwoSites(t *testing.T) *server {
	t.Helper()
	s := start(t, webtest.Setup{Config: "[sites.dam]\ntime_zone = 'Asia/Tokyo'\n[sites.pier]\ntime_zone = 'America/New_York'"})
	s.Fill("dam", 8, 3)
	s.Fill("pier", 8, 2)
	s.placePlan()
	s.keepReport()

	settings := map[string]any{
		"axis":  map[string]any{"through": []string{"P1", "P3"}},
		"rules": []map[string]any{{"level": "alarm", "displacement_mm": 10}},
	}
	_, err := s.Service.ChangeSettings(t.Context(), "dam", service.SettingsChange{Set: settings, Reason: service.Reason{By: "Ada"}})
	check(t, err)

	s.Token("client", "read", "dam")
	return s
}

func TestEveryPageOfASiteIsInItsZone(t *testing.T) {
	t.Parallel()
	s := startTwoSites(t)

	// The dam's surveys are dated the first of a month in Tokyo, so any last day of a month was written in UTC.
	inUTC := regexp.MustCompile(`.{0,60}(\d UTC|2025-01-31|2025-02-28|2024-12-31)([^T].{0,20}|$)`)
	for _, path := range s.everyPage() {
		if path == "/tokens" {
			continue
		}

		page := s.Get(path).Body
		for _, found := range inUTC.FindAllString(page, 3) {
			t.Errorf("%s has a time in UTC: %s", path, found)
		}
		if strings.HasPrefix(path, "/sites/dam") && !strings.Contains(page, "Asia/Tokyo") {
			t.Errorf("%s does not name the zone", path)
		}
	}
}

// audit takes axe's options, opens what is folded away, and lists the serious findings.
// The entries of the API's page are all alike, so a few stand for them.
const audit = `(async () => {
	for (const surplus of [...document.querySelectorAll(".api details")].slice(3, -2)) surplus.remove();
	for (const fold of document.querySelectorAll("details")) fold.open = true;
	const {violations} = await axe.run({preload: false, resultTypes: ["violations"], ...%s});

	const findings = violations.filter(({impact}) => impact === "serious" || impact === "critical")
		.map(({id, nodes}) => id + " at " + nodes.length + " places, first " + nodes[0].html + ": " + nodes[0].failureSummary);
	if (document.documentElement.scrollWidth > innerWidth) findings.push("the page is wider than the window");
	return findings;
})()`

// screens are those on which each page is audited. The second needs only the rules that depend on sizes and colours.
// The first adds two rules that axe leaves out by default, and saves a slow one whose findings are never serious.
var screens = []struct {
	width            int64
	colours, options string
}{
	{1280, "light", `{rules: {"label-content-name-mismatch": {enabled: true}, "target-size": {enabled: true}, region: {enabled: false}}}`},
	{390, "dark", `{runOnly: ["color-contrast", "link-in-text-block", "scrollable-region-focusable", "target-size"]}`},
}

// swapIn shows a page in the present document, with its plots drawn for the window as view.js would have them.
// To load each page would start axe afresh each time, which takes most of the test's time.
const swapIn = `(async (path) => {
	const text = async (headers) => (await fetch(path, {headers})).text();
	const page = new DOMParser().parseFromString(await text({}), "text/html");
	document.title = page.title;
	document.body = page.body;

	const plots = document.querySelector(".plots[data-width]");
	if (plots) document.getElementById("view").innerHTML = await text({"Monitor-Plot-Width": plots.clientWidth});
	return true;
})(%q)`

func colourScheme(name string) chromedp.Action[chromedp.Void] {
	return chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: name}}
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features})
		return err
	})
}

func TestAxeFindsNothingSerious(t *testing.T) {
	file := os.Getenv("MONITOR_AXE")
	if file == "" {
		t.Skip("needs MONITOR_AXE to name axe.min.js, from the npm package axe-core")
	}

	axe, err := os.ReadFile(file)
	check(t, err)
	s := startTwoSites(t)
	paths := s.everyPage()

	for _, screen := range screens {
		t.Run(fmt.Sprint(screen.width, " px"), func(t *testing.T) {
			t.Parallel()
			b := (&server{s.Server, t}).open("/sign-in")
			b.do(onEveryPage(string(axe)), chromedp.EmulateViewport(screen.width, 900), colourScheme(screen.colours))
			inspect := func(path string) {
				for _, finding := range eval[[]string](b, audit, screen.options) {
					t.Errorf("%s: %.700s", path, finding)
				}
			}

			// A report has a style of its own, so it is loaded.
			const report = "/sites/dam/report"
			b.visit(report)
			inspect(report)

			b.visit("/sign-in")
			for _, path := range paths {
				if path != report {
					eval[bool](b, swapIn, path)
					inspect(path)
				}
			}
		})
	}
}

func onEveryPage(script string) chromedp.Action[chromedp.Void] {
	return chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, cdppage.AddScriptToEvaluateOnNewDocument, cdppage.AddScriptToEvaluateOnNewDocumentParams{Source: script})
		return err
	})
}

func TestHelpOpensByKeyboardAndByPointer(t *testing.T) {
	s := start(t, webtest.Setup{})
	s.Fill("dam", 8, 2)
	b := s.open("/sites/dam")

	const isOpen = `document.getElementById("term-datum").matches(":popover-open")`
	b.write("#datum .help", kb.Enter)
	b.await(isOpen)
	b.do(chromedp.KeyEvent(kb.Escape))
	b.await("!" + isOpen)

	b.click("#datum .help")
	b.await(isOpen)
}
