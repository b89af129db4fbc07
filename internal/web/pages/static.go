package pages

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"time"

	"deformation-monitor/internal/report/htmlreport"
	"deformation-monitor/internal/web/access"
)

// contentTypes are spelt out, since a system's own table may call a script plain text.
var contentTypes = map[string]string{".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml"}

func serveStatic(mux *access.Router) {
	contents := map[string][]byte{"static/parts.css": []byte(htmlreport.Style())}
	names, _ := fs.Glob(files, "static/*") // Embedded files cannot fail.
	for _, name := range names {
		contents[name], _ = files.ReadFile(name)
	}

	for name, content := range contents {
		tag := fmt.Sprintf(`"%.8x"`, sha256.Sum256(content))
		mux.HandleFunc("GET /"+name, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
			w.Header().Set("Cache-Control", "no-cache")
			w.Header().Set("ETag", tag)
			http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
		})
	}

	mux.Handle("GET /favicon.ico", http.RedirectHandler("/static/icon.svg", http.StatusFound))
}
