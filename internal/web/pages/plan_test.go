package pages_test

import (
	"bytes"
	"math"
	"mime/multipart"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"deformation-monitor/internal/picture/picturetest"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/siteplan"
	"deformation-monitor/internal/web/webtest"
)

func (s *server) sendFile(path, field, name string, content []byte) *webtest.Answer {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	part, err := form.CreateFormFile(field, name)
	check(s.tb, err)
	_, err = part.Write(content)
	check(s.tb, err)
	check(s.tb, form.Close())

	return s.Do(http.MethodPost, path, &body, "Content-Type: "+form.FormDataContentType())
}

// wantRefused checks that a form came back with its page, which says the texts.
func (s *server) wantRefused(answer *webtest.Answer, texts ...string) {
	s.tb.Helper()
	for _, text := range texts {
		if answer.Status != http.StatusUnprocessableEntity || !strings.Contains(answer.Body, text) {
			s.tb.Errorf("status %d, and the page does not say %q", answer.Status, text)
		}
	}
}

func (s *server) plan() (plan report.Plan) {
	s.Get("/api/v1/sites/dam/plan").Want(http.StatusOK).Decode(&plan)
	return plan
}

// placePlan gives the dam a plan.
func (s *server) placePlan() {
	s.tb.Helper()
	_, err := s.Service.PutPicture(s.tb.Context(), "dam", service.Plan, picturetest.PNG(400, 300))
	check(s.tb, err)

	anchors := []service.PlanAnchor{{Column: 100, Row: 100, Point: "P1"}, {Column: 200, Row: 100, Point: "P2"}}
	_, err = s.Service.PlacePlan(s.tb.Context(), "dam", service.PlanPlacing{Anchors: anchors})
	check(s.tb, err)
}

// ground returns where a point of the dam lies.
func (s *server) ground(id string) siteplan.Ground {
	plan, err := s.Service.DescribePlan(s.tb.Context(), "dam")
	check(s.tb, err)
	at, _ := plan.Locate(id)
	return at
}

func TestAPlanIsPlacedDrawnAndRemoved(t *testing.T) {
	s := startDam(t)
	s.wantRefused(s.sendFile("/sites/dam/plan/picture", "picture", "plan.png", []byte("%PDF-1.7")), "The file is PDF")

	// What follows a picture's end is dropped, and here makes the form larger than any other may be.
	file := append(picturetest.PNG(400, 300), make([]byte, 100<<10)...)
	s.sendFile("/sites/dam/plan/picture", "picture", "plan.png", file).Want(http.StatusSeeOther)
	s.page("/sites/dam/plan", http.StatusOK, "is not placed yet")

	typed := url.Values{"column1": {"20,5"}, "row1": {"30"}, "point1": {"P1"}, "column2": {"401"}, "row2": {"90"}, "point2": {"P2"}}
	s.wantRefused(s.Post("/sites/dam/plan/anchors", typed.Encode(), "Content-Type: application/x-www-form-urlencoded"),
		`value="20,5"`, `"P2" selected`, "Column 2</a>: The column must be from 0 to 400")

	// P1 lies at the centre of the pixel 10, 200, and a pixel is 2 m.
	p1 := s.ground("P1")
	world := siteplan.WorldFile([]float64{2, 0, 0, -2, p1.East - 20, p1.North + 400})
	for content, want := range map[string]string{
		"2\n0\nnought\n":              "plan.pgw: line 3",
		"1e-6\n0\n0\n-1e-6\n14.4\n50": "in degrees",
		"2\n0\n0\n-2\n9e6\n9e6":       "but point P1 lies at",
	} {
		s.wantRefused(s.sendFile("/sites/dam/plan/world", "file", "plan.pgw", []byte(content)), want, content+"</textarea>")
	}

	northFirst := siteplan.WorldFile([]float64{0, 0.1, -0.1, 0, p1.North + 1, p1.East - 1})
	s.wantRefused(s.sendFile("/sites/dam/plan/world", "file", "plan.pgw", []byte(northFirst)), "if the file&#39;s axes were ne")

	s.sendFile("/sites/dam/plan/world", "file", "plan.pgw", []byte(world)).Want(http.StatusSeeOther)
	if got := s.plan().Points[0]; got.ID != "P1" || math.Hypot(*got.Column-10.5, *got.Row-200.5) > 1e-6 {
		t.Errorf("%s lies at %g, %g", got.ID, *got.Column, *got.Row)
	}

	address := regexp.MustCompile(`<image [^>]*href="([^"]*)"`).FindStringSubmatch(s.page("/sites/dam", http.StatusOK))[1]
	s.Get(address).Want(http.StatusOK).WantHeader("Content-Type", "image/png")
	s.page("/sites/dam/trends", http.StatusOK, address)
	s.page("/sites/dam/report", http.StatusOK, `href="data:image/png;base64,`, "img-src data:")
	s.wantNoPlan("/sites/dam?plan=off")

	// Another picture may show other ground.
	s.sendFile("/sites/dam/plan/picture", "picture", "other.png", picturetest.PNG(400, 301)).Want(http.StatusSeeOther)
	s.page("/sites/dam/plan", http.StatusOK, "is not the one that was placed", world)
	s.page(address, http.StatusNotFound)
	s.wantNoPlan("/sites/dam", "/sites/dam/report")

	const anchors = `{"mirrored": true, "anchors": [{"column": 0, "row": 0, "point": "P1"}, {"column": 90, "row": 0, "x": 5, "y": 900}]}`
	s.Do(http.MethodPut, "/api/v1/sites/dam/plan", strings.NewReader(anchors), "Content-Type: application/json").Want(http.StatusOK, "plan-mirrored")
	s.page("/sites/dam/plan", http.StatusOK, `name="x2" aria-describedby="anchors-x2-notes" value="5"`)

	s.Post("/sites/dam/plan/remove", "").Want(http.StatusSeeOther)
	if plan := s.plan(); plan.Picture != nil || s.Service.Settings("dam").Plan != nil {
		t.Errorf("there is still %+v", plan)
	}
}

func (s *server) wantNoPlan(paths ...string) {
	s.tb.Helper()
	for _, path := range paths {
		if strings.Contains(s.page(path, http.StatusOK), "<image") {
			s.tb.Errorf("%s shows a plan", path)
		}
	}
}

func TestClicksPlaceThePlanAndFixAPairOfVelocities(t *testing.T) {
	s := startDam(t)
	s.sendFile("/sites/dam/plan/picture", "picture", "plan.png", picturetest.PNG(400, 200)).Want(http.StatusSeeOther)

	b := s.open("/sites/dam/plan")
	for n, at := range [][2]float64{{100, 150}, {300, 50}} {
		place := eval[[2]float64](b, `{
			const {x, y, width} = document.querySelector("#plan-window img").getBoundingClientRect();
			[x + width * %g / 400, y + width * %g / 400] }`, at[0], at[1])
		b.do(chromedp.MouseClickXY(place[0], place[1]))
		eval[string](b, `document.getElementById("anchors-point%d").value = %q`, n+1, "P"+strconv.Itoa(1+11*n))
	}

	b.click("#place-by-anchors")
	b.awaitText("#view", "The plan lies behind")
	if got := s.plan().Points[11]; got.ID != "P12" || math.Hypot(*got.Column-300, *got.Row-50) > 1 {
		t.Errorf("%s lies at %g, %g", got.ID, *got.Column, *got.Row)
	}

	b.visit("/sites/dam/trends")
	b.awaitText("#plan h2", "Velocities in plan")
	b.clickPoints("P7", "P1")
	b.await(`location.search.includes("fixed=P7,P1")`)
	b.awaitText("#map", "P7: fixed, but moved")
}
