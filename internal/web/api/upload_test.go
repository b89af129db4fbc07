package api_test

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"mime/multipart"
	"net"
	"net/http"
	"strings"
	"testing"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/web/webtest"
)

// form takes names and contents in turn. A name with a dot is a file's.
func form(parts ...string) (body, contentType string) {
	var out strings.Builder
	writer := multipart.NewWriter(&out)
	for i := 0; i < len(parts); i += 2 {
		if !strings.Contains(parts[i], ".") {
			_ = writer.WriteField(parts[i], parts[i+1])
			continue
		}
		file, _ := writer.CreateFormFile("file", parts[i])
		_, _ = io.WriteString(file, parts[i+1])
	}

	_ = writer.Close()
	return out.String(), "Content-Type: " + writer.FormDataContentType()
}

func postForm(server *webtest.Server, path string, parts ...string) *webtest.Answer {
	body, contentType := form(parts...)
	return server.Post(path, body, contentType)
}

func TestUploadOneFile(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{})
	_, first := server.Survey(12, 1)
	_, second := server.Survey(12, 2)
	_, third := server.Survey(12, 3)
	server.Post(dam+"/epochs", first).Want(http.StatusUnprocessableEntity, "time")
	server.Post(dam+"/epochs?time=2025-01-01", first[:400]).Want(http.StatusUnprocessableEntity, "upload:")
	server.Post(dam+"/epochs?time=2025-01-01", "").Want(http.StatusUnprocessableEntity, "empty")
	server.Post(dam+"/epochs?time=2025-01-01", first, "Content-Encoding: gzip").Want(http.StatusUnsupportedMediaType)
	server.Post(dam+"/epochs?time=2025-01-01&refraction=NaN", first).Want(http.StatusUnprocessableEntity, "refraction")
	server.Post(dam+"/epochs?time=2025-01-01&time_zone=Atlantis", first).Want(http.StatusUnprocessableEntity, "Atlantis")
	server.Post("/api/v1/sites/a%2Fb/epochs?time=2025-01-01", first).Want(http.StatusUnprocessableEntity, "cannot name a site")
	server.Get("/api/v1/sites").Want(http.StatusOK, `"sites":[]`)

	// This is the type that curl gives any body.
	server.Post(dam+"/epochs?time=2025-01-01T09:00:00+02:00", first, "Content-Type: application/x-www-form-urlencoded").
		Want(http.StatusCreated, `"number":1,"time":"2025-01-01T07:00:00Z"`)
	server.Post(dam+"/epochs?time=2025-01-01T07:00:00Z", first).Want(http.StatusOK, `"number":1`, `"duplicate":true`)
	server.Post(dam+"/epochs?time=2025-01-01T07:00:00Z", second).Want(http.StatusConflict, "epoch 1")
	server.Post(dam+"/epochs?name=../surveys/2025-02-01.gkf&time_zone=Europe/Prague", second).
		Want(http.StatusCreated, `"time":"2025-01-31T23:00:00Z","source":"2025-02-01.gkf"`)
	server.Post(dam+"/epochs?replace=true&time=2025-01-01T07:00:00Z", third, `Content-Disposition: attachment; filename="again.gkf"`).
		Want(http.StatusCreated, "again.gkf replaces epoch 1")
}

func TestUploadAForm(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{})
	name1, first := server.Survey(12, 1)
	name2, second := server.Survey(12, 2)

	for cause, parts := range map[string][]string{
		"notes.txt":               {name1, first, "notes.txt", "not a survey"},
		`unknown parameter "tme"`: {name1, first, "tme", "2025-05-01"},
		"one time cannot serve":   {name1, first, name2, second, "time", "2025-05-01"},
		"one name cannot serve":   {name1, first, name2, second, "name", "both"},
		"no file":                 {"time", "2025-05-01"},
	} {
		postForm(server, dam+"/epochs", parts...).Want(http.StatusUnprocessableEntity, cause)
	}

	postForm(server, dam+"/epochs?time=2025-04-01", name1, first, "time", "2025-05-01").Want(http.StatusUnprocessableEntity, "given 2 times")
	postForm(server, dam+"/epochs", "survey", first).Want(http.StatusBadRequest, "needs a filename")
	body, contentType := form(name1, first, name2, second)

	// The second cut falls between the files, where the first one is whole.
	for _, end := range []int{len(body) - 100, strings.Index(body, name2), strings.LastIndex(body, "Content-Disposition")} {
		server.Post(dam+"/epochs", body[:end], contentType).Want(http.StatusBadRequest, "cannot be read")
	}

	server.Get("/api/v1/sites").Want(http.StatusOK, `"sites":[]`)

	stored := decode[report.Import](postForm(server, dam+"/epochs", name2, second, name1, first).Want(http.StatusCreated))
	if len(stored.Epochs) != 2 || stored.Epochs[0].Source != name1 || !stored.Epochs[0].Baseline {
		t.Errorf("stored %+v", stored.Epochs)
	}
}

func TestUploadWithCompanionAndReadingOptions(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{})
	postForm(server, dam+"/epochs?column=Marke=id&covariance_scale=4",
		"levels.cofactors.csv", "1\n0.5,9\n", "levels.csv", "Marke,z\nA,100.000\nB2,101.512\n",
		"time", "03/04/2025", "date_order", "mdy", "alias", "B2=B", "offset_mm", "B2=0,0,12", "name", "march.csv",
	).Want(http.StatusCreated, `"time":"2025-03-04T00:00:00Z","source":"march.csv"`)

	b := decode[report.Coordinates](server.Get(dam + "/epochs/latest/points?fixed=A").Want(http.StatusOK)).Points[1]
	// The height difference has the variance 4 · (1 + 9 − 2 · 0.5) mm².
	if b.ID != "B" || math.Abs(*b.Z-101.5) > 1e-9 || math.Abs(*b.SZ-6) > 1e-9 {
		t.Errorf("%s is at %g m ± %g mm, want B at 101.5 ± 6", b.ID, *b.Z, *b.SZ)
	}

	server.Post(dam+"/epochs?alias=B2", "x").Want(http.StatusUnprocessableEntity, "equals sign")
	server.Post(dam+"/epochs?offset_mm=B2=0,0,high", "x").Want(http.StatusUnprocessableEntity, "high")
}

func TestRejectingOutliersCanBeTurnedOff(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{})
	name, file := server.Survey(12, 1)
	before, after, _ := strings.Cut(file, "<distance ")
	file = before + "<distance " + strings.Replace(after, `val="`, `val="1`, 1)
	server.Post("/api/v1/sites/on/epochs?name="+name, file).Want(http.StatusCreated, `"rejected":[`)
	if answer := server.Post("/api/v1/sites/off/epochs?reject_outliers=false&name="+name, file); strings.Contains(answer.Body, `"rejected":[`) {
		t.Errorf("an outlier was rejected all the same: %s", answer.Body)
	}
}

// unread fails its test if a client begins to send it.
type unread struct{ t *testing.T }

func (u unread) Read([]byte) (int, error) {
	u.t.Error("the body was asked for")
	return 0, io.EOF
}

func TestUploadLimit(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{})
	large := strings.Repeat("1 2 3\n", 1<<20/6+1)
	body, contentType := form("large.txt", large)

	// A MultiReader hides the length, so the limit is met only in reading.
	server.Do(http.MethodPost, dam+"/epochs", io.MultiReader(strings.NewReader(large))).Want(http.StatusRequestEntityTooLarge, "limit of 1 MB")
	server.Do(http.MethodPost, dam+"/epochs", io.MultiReader(strings.NewReader(body)), contentType).Want(http.StatusRequestEntityTooLarge, "limit of 1 MB")

	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, server.URL+dam+"/epochs", unread{t})
	if err != nil {
		t.Fatal(err)
	}

	request.ContentLength = 1 << 40
	request.Header = http.Header{"Expect": {"100-continue"}}
	response, err := (&http.Transport{ExpectContinueTimeout: math.MaxInt64}).RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()

	if response.StatusCode != http.StatusRequestEntityTooLarge {
		t.Errorf("a declared terabyte gets status %d", response.StatusCode)
	}

	// Some clients read nothing until they have sent everything.
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", request.URL.Host)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()

	const size = 16 << 20
	_, err = fmt.Fprintf(conn, "POST %s/epochs HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", dam, size, make([]byte, size))
	if refusal, _ := io.ReadAll(conn); err != nil || !strings.Contains(string(refusal), "limit of 1 MB") {
		t.Errorf("a client that sends first gets %q, %v", refusal, err)
	}

	// Refused uploads give their room back.
	name, file := server.Survey(12, 1)
	server.Do(http.MethodPost, dam+"/epochs?name="+name, io.MultiReader(strings.NewReader(file))).Want(http.StatusCreated)
}

func TestStalledUploadsHoldUpNoOther(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{})

	for range 3 {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(server.URL, "http://"))
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()

		// The server says "continue" when it begins to read, and then gets nothing.
		fmt.Fprintf(conn, "POST %s/epochs HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\nExpect: 100-continue\r\n\r\n", dam, 1<<20)
		if line, err := bufio.NewReader(conn).ReadString('\n'); err != nil || !strings.Contains(line, "100 Continue") {
			t.Fatal(line, err)
		}
	}

	server.Post("/api/v1/sites/weir/epochs", "no survey").Want(http.StatusUnprocessableEntity)
}
