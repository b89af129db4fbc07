package pages_test

import (
	"fmt"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/internal/web/webtest"
	"deformation-monitor/stransform"
)

// wantNumbers checks the table against the API's answer to a question.
func (b *tab) wantNumbers(site, question string) {
	b.tb.Helper()
	var want report.Comparison
	b.Get("/api/v1/sites/" + site + "/displacements?" + question).Want(http.StatusOK).Decode(&want)
	names := b.column("id")
	verdicts := b.column("significant")
	checked := 0
	if len(names) != len(want.Points) {
		b.tb.Fatalf("the table has %d rows, want %d", len(names), len(want.Points))
	}

	for key, of := range map[string]func(*report.Displacement) *float64{
		"dx_mm": func(p *report.Displacement) *float64 { return p.DX }, "sx_mm": func(p *report.Displacement) *float64 { return p.SX },
		"dy_mm": func(p *report.Displacement) *float64 { return p.DY }, "sy_mm": func(p *report.Displacement) *float64 { return p.SY },
		"dz_mm": func(p *report.Displacement) *float64 { return p.DZ }, "sz_mm": func(p *report.Displacement) *float64 { return p.SZ },
	} {
		if of(&want.Points[0]) == nil {
			continue
		}
		for row, cell := range b.column(key) {
			point := &want.Points[slices.IndexFunc(want.Points, func(p report.Displacement) bool { return p.ID == names[row] })]
			shown, err := strconv.ParseFloat(strings.Replace(cell, "−", "-", 1), 64)
			checked++
			if err != nil || math.Abs(shown-*of(point)) > 0.005 || !strings.HasPrefix(strings.ToLower(verdicts[row]), point.Verdict()) {
				b.tb.Errorf("%s of %s is shown as %q, %s; the API has %.4f, %s", key, point.ID, cell, verdicts[row], *of(point), point.Verdict())
			}
		}
	}

	if checked == 0 {
		b.tb.Error("no number was checked")
	}
}

func TestClickingTwoPointsFixesThePair(t *testing.T) {
	b := startDam(t).open("/sites/dam")
	b.wantNumbers("dam", "")
	eval[bool](b, `window.sameDocument = true`)

	b.clickPoints("P1", "P12")
	b.awaitText("#datum", "holds P1, and the bearing to P12")
	b.wantNumbers("dam", "fixed=P1,P12")
	if eval[string](b, `location.search`) != "?fixed=P1,P12" || eval[bool](b, `!!document.querySelector(".warnings")`) {
		t.Errorf("a sound pair gives the address %s and the page %s", eval[string](b, `location.href`), b.text("main"))
	}

	b.clickPoints("P7", "P1")
	b.awaitText(".warnings", "Fixed point P7 has moved")
	b.awaitText("#map", "P7: fixed, but moved")
	b.wantNumbers("dam", "fixed=P7,P1")

	eval[bool](b, `history.back(), true`)
	b.awaitText("#datum", "holds P1, and the bearing to P12")
	b.wantNumbers("dam", "fixed=P1,P12")

	b.write("#to", kb.ArrowDown+kb.ArrowDown)
	b.awaitText("#not-latest", "ends at epoch 2")
	b.wantNumbers("dam", "fixed=P1,P12&to=2")
	if !eval[bool](b, `window.sameDocument === true`) {
		t.Error("the page was loaded again")
	}

	// A colleague who is sent the address sees the same.
	b.visit(eval[string](b, `location.pathname + location.search`))
	b.wantNumbers("dam", "fixed=P1,P12&to=2")
}

func TestLateAnswersAndFailuresLeaveTheRightDatum(t *testing.T) {
	s := startDam(t)
	b := s.open("/sites/dam")

	// This browser cannot call a request off, so only the page's own check stands between a late answer and the screen.
	eval[bool](b, `{
		const send = fetch;
		window.held = [];
		window.fetch = (address, {headers}) => send(address, {headers}).then(async (answer) => {
			const text = await answer.text();
			const copy = {ok: answer.ok, status: answer.status, headers: answer.headers, text: () => text};
			return address.search.includes("P7") ? new Promise((resolve) => held.push(() => resolve(copy))) : copy;
		});
		true }`)

	b.clickPoints("P7", "P1")
	b.await(`held.length === 1`)
	b.clickPoints("P2", "P11")
	b.awaitText("#datum", "holds P2,")
	eval[bool](b, `held.pop()(), new Promise((resolve) => setTimeout(resolve, 0, true))`)
	b.wantNumbers("dam", "fixed=P2,P11")

	// Sorting while a pair is on its way keeps that pair.
	b.clickPoints("P7", "P3")
	b.await(`held.length === 1`)
	b.click("#sort-horizontal_mm")
	b.await(`held.length === 2`)
	eval[bool](b, `held.reverse().forEach((release) => release()), true`)
	b.await(`location.search === "?fixed=P7,P3&sort=-horizontal_mm"`)
	b.wantNumbers("dam", "fixed=P7,P3")

	eval[bool](b, `document.getElementById("fixed").select(), true`)
	b.write("#fixed", "P1,Q9"+kb.Enter)
	b.awaitText("#notice.failed", "Q9")
	b.wantNumbers("dam", "fixed=P7,P3")
	if got := eval[string](b, `document.getElementById("fixed").value + location.search`); got != "P7,P3?fixed=P7,P3&sort=-horizontal_mm" {
		t.Errorf("after a failure the field and the address are %s", got)
	}
}

func TestKeyboardAndMouseWorkTheMap(t *testing.T) {
	b := startDam(t).open("/sites/dam")
	b.write("#pick-P2", kb.Enter)
	b.await(`document.querySelector("#map .picked")`)
	b.write("#pick-P11", " ")
	b.awaitText("#datum", "holds P2,")
	if focused := eval[string](b, `document.activeElement.id`); focused != "pick-P11" {
		t.Errorf("the focus went to %q", focused)
	}

	apart := func() float64 {
		x6, y6 := b.place("P6")
		x7, y7 := b.place("P7")
		return math.Hypot(x7-x6, y7-y6)
	}

	before := apart()
	b.write("#map", "+")
	b.await(`location.search.includes("map=")`)
	if after := apart(); math.Abs(after/before-2) > 0.03 {
		t.Errorf("zooming in took two points from %.0f to %.0f px apart", before, after)
	}

	// A drag that starts on a point takes it along, and does not pick it.
	x, y := b.place("P6")
	address := eval[string](b, `location.search`)
	b.do(chromedp.DragAndDropXY(x, y, x+60, y-40, 3))
	b.await(`location.search !== %q`, address)
	if toX, toY := b.place("P6"); math.Hypot(toX-x-60, toY-y+40) > 2 || b.text("#notice") != "" {
		t.Errorf("P6 went from %.0f, %.0f to %.0f, %.0f; the notice is %q", x, y, toX, toY, b.text("#notice"))
	}

	b.clickPoints("P6", "P7")
	b.awaitText("#datum", "holds P6, and the bearing to P7")
}

func TestLevellingOnAPhone(t *testing.T) {
	s := start(t, webtest.Setup{})
	for month := 1; month <= 2; month++ {
		truth := simulate.Grid(1, 8, stransform.Height)
		truth[3].Z -= 0.01 * float64(month)
		survey := simulate.Levelling(uint64(month), truth)
		for i := range survey.Points {
			survey.Points[i].HasPlan = false
		}

		var file strings.Builder
		check(t, gama.Write(&file, survey))
		s.store("hall", fmt.Sprintf("2025-0%d-01.gkf", month), file.String())
	}

	b := s.open("/")
	b.do(chromedp.EmulateViewport(360, 740, chromedp.EmulateMobile, chromedp.EmulateTouch))
	for _, path := range []string{"/", "/alerts", "/sites/hall/epochs", "/sites/hall/epochs/2", "/sites/hall/series?point=P4", "/sites/hall"} {
		b.visit(path)
		b.await(`document.querySelector(".plots")?.dataset.width !== "880"`)
		if width := eval[float64](b, `document.documentElement.scrollWidth`); width > 360 {
			t.Errorf("%s is %g px wide on a screen of 360", path, width)
		}
	}

	b.awaitText("#profile", "Settlement profile")
	b.do(chromedp.TapXY(b.place("P1")))
	b.awaitText("#notice", "P1 is picked")
	b.do(chromedp.TapXY(b.place("P8")))
	b.awaitText("#datum", "the mean of P1 and P8")
	b.wantNumbers("hall", "fixed=P1,P8")
	s.page("/sites/hall/displacements.dxf", http.StatusUnprocessableEntity, "No point has plan coordinates")
}
