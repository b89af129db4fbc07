package api

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
)

// IsUpload reports whether a pattern is that of a route that takes a large body.
func IsUpload(pattern string) bool {
	const site = "POST " + prefix + "/sites/{site}"
	pattern = strings.TrimSuffix(pattern, "/preview")
	return pattern == site+"/epochs" || pattern == site+"/loads" || pattern == "PUT "+prefix+picturePath
}

const (
	formType = "multipart/form-data"
	// maxParts and maxField bound a form's files and fields, and the length of a field.
	maxParts = 1000
	maxField = 4 << 10
)

// uploadRoute adds an operation that takes files.
func uploadRoute[In any, R report.Result](a *api, op huma.Operation, answer func(context.Context, *In) (R, error)) {
	op.Description = "The body is one file, or a form with several. A form may give the parameters as fields. " +
		"All the files are stored or none; the status is 200 if the site had them all already."
	op.DefaultStatus = http.StatusCreated
	filesRoute(a, op, answer)
}

// previewRoute adds an operation that takes what an upload takes, and stores nothing.
func previewRoute[In any](a *api, op huma.Operation, answer func(context.Context, *In) (*report.UploadPreview, error)) {
	op.Description = "The body and the parameters are those of the upload. Files that cannot be stored also give 200, with the reason in problem."
	filesRoute(a, op, answer)
}

func filesRoute[In any, R report.Result](a *api, op huma.Operation, answer func(context.Context, *In) (R, error)) {
	op.Middlewares = huma.Middlewares{a.receive}
	route(a, op, answer)

	// The body is described afterwards, or huma would read it too.
	a.huma.OpenAPI().Paths[op.Path].Post.RequestBody = &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{
		"application/octet-stream": {Schema: binarySchema},
		formType: {Schema: &huma.Schema{
			Type: huma.TypeObject, Required: []string{"file"}, Properties: map[string]*huma.Schema{"file": {Type: huma.TypeArray, Items: binarySchema}},
		}},
	}}
}

// filesKey leads to the files received. A huma middleware can hand things on only in the context.
type filesKey struct{}

// received returns the files of a request, of which there must be some.
func received(ctx context.Context) ([]analysis.File, error) {
	files := ctx.Value(filesKey{}).([]analysis.File)
	if len(files) == 0 {
		return nil, fault.Invalidf("the form holds no file")
	}
	return files, nil
}

// receive reads the body into memory, and a form's fields into the query. Huma
// would spool a form to temporary files and ignore a mistyped field.
func (a *api) receive(ctx huma.Context, next func(huma.Context)) {
	r, w := humago.Unwrap(ctx)
	size := r.ContentLength
	if size < 0 {
		size = a.maxUpload
	}

	body := &queuedBody{ReadCloser: r.Body, wait: func() error { return a.uploading.Acquire(r.Context(), size) }}
	r.Body = body
	defer func() {
		if body.admitted {
			a.uploading.Release(size)
		}
	}()

	files, err := readFiles(r)
	if err == nil {
		err = checkQuery(ctx.Operation(), r)
	}
	if err != nil {
		WriteProblem(w, r, err)
		return
	}

	next(huma.WithValue(ctx, filesKey{}, files))
}

// queuedBody waits for its turn only once it has proved large, so a client that stalls before that holds up nobody.
type queuedBody struct {
	io.ReadCloser
	wait     func() error
	read     int
	admitted bool
}

func (b *queuedBody) Read(p []byte) (int, error) {
	if b.read > smallUpload && !b.admitted {
		if err := b.wait(); err != nil {
			return 0, err
		}
		b.admitted = true
	}

	n, err := b.ReadCloser.Read(p)
	b.read += n
	return n, err
}

func readFiles(r *http.Request) ([]analysis.File, error) {
	if encoding := r.Header.Get("Content-Encoding"); encoding != "" && encoding != "identity" {
		return nil, access.Refusef(http.StatusUnsupportedMediaType, "send the file as it is, with no Content-Encoding")
	}

	contentType, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	if contentType != formType {
		content, err := io.ReadAll(r.Body)
		if err != nil {
			return nil, unreadable(err)
		}
		_, disposition, _ := mime.ParseMediaType(r.Header.Get("Content-Disposition"))
		return []analysis.File{{Name: cmp.Or(disposition["filename"], "upload"), Content: content}}, nil
	}

	// multipart takes a form that is cut short within a part's headers for complete.
	// An added blank line ends those headers, and the part's missing end is then an error.
	form := multipart.NewReader(io.MultiReader(r.Body, strings.NewReader("\r\n\r\n")), parameters["boundary"])
	query := r.URL.Query()
	files, err := readForm(form, query)
	if err != nil {
		return nil, unreadable(err)
	}

	r.URL.RawQuery = query.Encode()
	return files, nil
}

func readForm(form *multipart.Reader, fields url.Values) (files []analysis.File, err error) {
	for range maxParts + 1 {
		part, err := form.NextPart()
		if err == io.EOF { //nolint:errorlint // A form that is cut short gives an error that wraps EOF.
			return files, nil
		}
		if err != nil {
			return nil, err
		}

		content, err := io.ReadAll(part)
		switch {
		case err != nil:
			return nil, err
		case part.FileName() != "" || part.FormName() == "file":
			files = append(files, analysis.File{Name: cmp.Or(part.FileName(), "upload"), Content: content})
		case len(content) > maxField:
			return nil, fmt.Errorf("a field is longer than %d kB; a file needs a filename", maxField>>10)
		default:
			fields.Add(part.FormName(), string(content))
		}
	}

	return nil, fmt.Errorf("a form may have up to %d files and fields", maxParts)
}

// uploadInput serves an upload of epochs and its preview.
type uploadInput struct {
	SitePath
	Name      string `query:"name" maxLength:"255" doc:"The file's name, which may give its date."`
	Time      string `query:"time" doc:"When the survey was made. It overrides the file's own time; for one file."`
	Replace   bool   `query:"replace" doc:"Exclude an epoch of the same time or from the same file, and store this one."`
	By        string `query:"by" maxLength:"100" doc:"Who replaces an epoch. The token's name is always recorded."`
	Note      string `query:"note" maxLength:"4000" doc:"The reason for replacing an epoch."`
	NewPoints bool   `query:"new_points" doc:"Store a survey even if it shares no point with the site."`
	Remember  bool   `query:"remember" doc:"Store the reading options as the site's settings, for its later files."`
	ReadingParams
}

func (in *uploadInput) sources(ctx context.Context) ([]analysis.Source, error) {
	files, err := received(ctx)
	sources := analysis.Group(files)
	switch {
	case err != nil:
		return nil, err
	case in.Name != "" && len(sources) > 1:
		return nil, fault.Invalidf("one name cannot serve %d files", len(sources))
	case in.Name != "":
		rename(sources[0], in.Name)
	}

	return sources, nil
}

func (in *uploadInput) options(ctx context.Context) service.ImportOptions {
	return service.ImportOptions{
		Time: in.Time, Replace: in.Replace, Reason: signed(ctx, in.By, in.Note), MustBelong: !in.NewPoints, Reading: in.reading, Remember: in.Remember,
	}
}

func (a *api) upload(ctx context.Context, in *uploadInput) (*report.Import, error) {
	sources, err := in.sources(ctx)
	if err != nil {
		return nil, err
	}
	return a.svc.Import(ctx, in.Site, sources, in.options(ctx))
}

func (a *api) previewEpochs(ctx context.Context, in *uploadInput) (*report.UploadPreview, error) {
	sources, err := in.sources(ctx)
	if err != nil {
		return nil, err
	}
	return a.svc.PreviewImport(ctx, in.Site, sources, in.options(ctx))
}

// rename keeps the companions' names in step, so that an export can be read again.
func rename(source analysis.Source, name string) {
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	before := formats.CompanionNames(source.Name())
	after := formats.CompanionNames(name)

	source[0].Name = name
	for i := 1; i < len(source); i++ {
		source[i].Name = after[slices.Index(before, source[i].Name)]
	}
}
