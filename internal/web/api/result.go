package api

import (
	"bytes"
	"encoding/json"
	"fmt"
	"mime"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"

	"deformation-monitor/internal/download"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/web/access"
)

const (
	jsonType = "application/json"
	csvType  = "text/csv"
)

// buffers hold an answer until it is whole, so that a failure is never half a table with status 200.
var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func send(w http.ResponseWriter, status int, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = w.Write(body) // If the client has left, there is nobody to tell.
}

func (a *api) writeResult(w http.ResponseWriter, r *http.Request, input any, result report.Result) error {
	contentType, err := negotiate(r)
	if err != nil {
		return err
	}

	body := buffers.Get().(*bytes.Buffer)
	defer buffers.Put(body)

	body.Reset()
	if contentType == csvType {
		contentType += "; charset=utf-8"
		err = writeCSV(body, w.Header(), result.Document())
		download.Attach(w.Header(), a.csvName(r, result))
	} else {
		encoder := json.NewEncoder(body)
		encoder.SetEscapeHTML(false)
		err = encoder.Encode(result)
	}

	if err != nil {
		return err
	}

	if list, ok := input.(pager); ok {
		list.setPageHeaders(w.Header(), r.URL)
	}

	w.Header().Set("Vary", "Accept")
	send(w, statusOf(result), contentType, body.Bytes())
	return nil
}

// statusOf is 201 for an upload that stored something.
func statusOf(result report.Result) int {
	upload, ok := result.(interface{ Stored() bool })
	if ok && upload.Stored() {
		return http.StatusCreated
	}
	return http.StatusOK
}

// warningRoom keeps the headers within the 4 kB that proxies commonly allow.
const warningRoom = 2500

// writeCSV puts the warnings in headers, since a table has no place for them.
func writeCSV(body *bytes.Buffer, header http.Header, document report.Document) error {
	if err := document.WriteCSV(body); err != nil {
		return err
	}

	room := warningRoom
	for i, warning := range document.Warnings {
		quoted := strconv.QuoteToASCII(warning)
		room -= len("Monitor-Warning: ") + len(quoted)
		if room < 0 {
			header.Add("Monitor-Warning", fmt.Sprintf(`"%d more: ask for JSON to see them."`, len(document.Warnings)-i))
			break
		}
		header.Add("Monitor-Warning", quoted)
	}

	return nil
}

// negotiate returns the type that the format parameter or the Accept header asks for.
func negotiate(r *http.Request) (string, error) {
	switch format := r.URL.Query().Get("format"); format {
	case "json":
		return jsonType, nil
	case "csv":
		return csvType, nil
	case "":
	default:
		return "", fault.Invalidf("unknown format %.20q: use json or csv", format)
	}

	accept := strings.Join(r.Header.Values("Accept"), ",")
	asJSON := preference(accept, jsonType)
	asCSV := preference(accept, csvType)
	switch {
	case asCSV > asJSON:
		return csvType, nil
	case asJSON > 0 || accept == "":
		return jsonType, nil
	}

	return "", access.Refusef(http.StatusNotAcceptable, "results come as %s or %s", jsonType, csvType)
}

// tieBreak lets the narrower of two ranges with equal weights win. Weights have only three decimals.
const tieBreak = 1e-6

// preference is the weight that the narrowest fitting range of an Accept header gives a type (RFC 9110, 12.5.1).
func preference(accept, contentType string) (weight float64) {
	family, _, _ := strings.Cut(contentType, "/")
	ranges := []string{"*/*", family + "/*", contentType}
	narrowest := -1
	for item := range strings.SplitSeq(accept, ",") {
		name, parameters, _ := mime.ParseMediaType(item)
		narrowness := slices.Index(ranges, name)
		if narrowness <= narrowest {
			continue
		}

		narrowest = narrowness
		weight = 1 + float64(narrowness)*tieBreak
		q, err := strconv.ParseFloat(parameters["q"], 64)
		if err == nil {
			weight *= q
		}
	}

	return weight
}
