package pages_test

import (
	"context"
	"fmt"
	"html"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/rs/zerolog"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/pages"
	"deformation-monitor/internal/web/webtest"
)

// server is the real server with the real pages.
type server struct {
	*webtest.Server
	tb testing.TB
}

func start(tb testing.TB, setup webtest.Setup) *server {
	tb.Helper()
	setup.NewPages = pages.New
	return &server{webtest.Start(tb, setup), tb}
}

// startDam has the site "dam": points P1 to P12 in three epochs, of which P7 has moved 40 mm north.
func startDam(tb testing.TB) *server {
	tb.Helper()
	s := start(tb, webtest.Setup{})
	s.Fill("dam", 12, 3)
	return s
}

func (s *server) store(site, name, content string) {
	s.tb.Helper()
	_, err := s.Service.Import(s.tb.Context(), site, []analysis.Source{{{Name: name, Content: []byte(content)}}}, service.ImportOptions{})
	check(s.tb, err)
	_, err = daemon.New(s.Service, zerolog.Nop()).ProcessSite(s.tb.Context(), site)
	check(s.tb, err)
}

// page checks a page's status, and that it says the texts. It returns the page with its entities read.
func (s *server) page(path string, status int, texts ...string) string {
	s.tb.Helper()
	answer := s.Get(path)
	body := html.UnescapeString(answer.Body)
	if answer.Status != status || !strings.HasPrefix(answer.Header.Get("Content-Type"), "text/html") {
		s.tb.Fatalf("%s: status %d and %s, want a page of status %d: %.3000s", path, answer.Status, answer.Header.Get("Content-Type"), status, body)
	}

	for _, text := range texts {
		if !strings.Contains(body, text) {
			s.tb.Errorf("%s does not say %q", path, text)
		}
	}

	return body
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

var stopBrowser = func() {}

func TestMain(m *testing.M) {
	defer func() { stopBrowser() }()
	m.Run()
}

// browserNames start with the headless shell, which draws no window and so needs half the processor time.
var browserNames = []string{
	"chromium-headless-shell", "chromium", "chromium-browser", "google-chrome",
	"/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
}

// browser is shared by all tests. It is nil if none is installed.
var browser = sync.OnceValues(func() (context.Context, error) {
	for _, name := range browserNames {
		path, err := exec.LookPath(name)
		if err != nil {
			continue
		}

		options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.WSURLReadTimeout(patience))
		if os.Geteuid() == 0 {
			options = append(options, chromedp.NoSandbox)
		}

		allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
		ctx, cancel := chromedp.NewContext(allocator)
		stopBrowser = func() { cancel(); release() }
		return ctx, chromedp.Do(ctx, chromedp.Navigate("about:blank"))
	}
	return nil, nil
})

// patience is how long a test waits for what should take a moment. Only a failure uses it up.
const patience = 2 * time.Minute

// tab is one test's window on a server.
type tab struct {
	*server
	ctx context.Context
}

// open shows a page in a wide window. The test fails if a script throws, or the content security policy has to block anything.
func (s *server) open(path string) *tab {
	s.tb.Helper()
	shared, err := browser()
	check(s.tb, err)
	if shared == nil && os.Getenv("CI") != "" {
		s.tb.Fatal("CI needs Chromium")
	} else if shared == nil {
		s.tb.Skip("needs Chromium or Chrome")
	}

	ctx, cancel := chromedp.NewContext(shared, chromedp.WithNewWindow(true))
	b := &tab{s, ctx}
	check(s.tb, chromedp.Do(ctx, chromedp.EmulateViewport(1280, 1000)))
	messages := chromedp.Console(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		for message, err := range messages {
			grave := message.Type == chromedp.ConsoleError || message.Type == chromedp.ConsoleException
			if err == nil && grave && message.Source != "network" {
				s.tb.Errorf("the browser complained: %s", message.Text)
			}
		}
	}()

	s.tb.Cleanup(func() { cancel(); <-done })
	b.visit(path)
	return b
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.tb.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	check(b.tb, chromedp.Do(ctx, steps...))
}

func (b *tab) visit(path string) {
	b.tb.Helper()
	b.do(chromedp.Navigate(b.URL + path))
}

func eval[T any](b *tab, format string, args ...any) T {
	b.tb.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
	check(b.tb, err)
	return value
}

// await waits until a condition holds, even across the loading of another page.
func (b *tab) await(format string, args ...any) {
	b.tb.Helper()
	condition := fmt.Sprintf(format, args...)
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()

	for ctx.Err() == nil {
		if holds, _ := chromedp.Run(ctx, chromedp.Evaluate[bool](`document.readyState === "complete" && Boolean(`+condition+`)`)); holds {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}

	b.tb.Fatalf("never true: %s; the page says:\n%.3000s", condition, b.text("body"))
}

func (b *tab) awaitText(selector, text string) {
	b.tb.Helper()
	b.await(`document.querySelector(%q)?.textContent.includes(%q)`, selector, text)
}

func (b *tab) text(selector string) string {
	b.tb.Helper()
	return eval[string](b, `document.querySelector(%q).innerText`, selector)
}

// click presses the mouse on the middle of an element.
func (b *tab) click(selector string) {
	b.tb.Helper()
	at := eval[[2]float64](b, `{
		const element = document.querySelector(%q);
		element.scrollIntoView({block: "center"});
		const {x, y, width, height} = element.getBoundingClientRect();
		[x + width / 2, y + height / 2] }`, selector)
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

func (b *tab) write(selector, keys string) {
	b.tb.Helper()
	eval[bool](b, `document.querySelector(%q).focus(), true`, selector)
	b.do(chromedp.KeyEvent(keys))
}

// place returns where a point of the first plot is in the window.
func (b *tab) place(point string) (x, y float64) {
	b.tb.Helper()
	at := eval[[2]float64](b, `{
		const plot = document.querySelector(".pickable");
		plot.scrollIntoView({block: "nearest"});
		const {x, y} = JSON.parse(plot.querySelector("script").text).find(({id}) => id === %q);
		const at = new DOMPoint(x, y).matrixTransform(plot.querySelector("svg").getScreenCTM());
		[at.x, at.y] }`, point)
	return at[0], at[1]
}

func (b *tab) clickPoints(points ...string) {
	b.tb.Helper()
	for _, point := range points {
		b.do(chromedp.MouseClickXY(b.place(point)))
	}
}

// column returns the text in a column of the displacements, by its key.
func (b *tab) column(key string) []string {
	b.tb.Helper()
	return eval[[]string](b, `{
		const n = document.getElementById(%q).parentElement.cellIndex;
		[...document.querySelectorAll(".points tbody tr")].map((row) => row.cells[n].textContent) }`, "sort-"+key)
}
