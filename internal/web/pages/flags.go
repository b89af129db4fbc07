package pages

import (
	"bytes"
	"fmt"
	"html/template"
	"strings"

	"deformation-monitor/internal/fields"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

// fieldLink begins a link to a field of the upload form. Escaped text cannot hold it, since it has quotation marks.
const fieldLink = `<a class="field-link" href="`

// sentenceFuncs let "local" also turn each flag in a sentence into a link to its field.
func sentenceFuncs(zone prose.Zone) template.FuncMap {
	return template.FuncMap{"local": func(sentence string) template.HTML { return withFieldLinks(fieldLink, report.InZone(zone, sentence)) }}
}

// atSite is for a sentence about a site on a page that may list several.
func atSite(site, sentence string) template.HTML {
	return withFieldLinks(`<a href="`+template.HTMLEscapeString(sitePath(site))+"/upload", sentence)
}

// withFieldLinks takes the markup of a link up to its fragment.
func withFieldLinks(link, sentence string) template.HTML {
	var markup strings.Builder
	for _, part := range fields.Parts(sentence) {
		text := template.HTMLEscapeString(part.Text)
		if part.Field != "" {
			text = fmt.Sprintf(`%s#upload-%s">%s</a>`, link, part.Field, text)
		}
		markup.WriteString(text)
	}

	return template.HTML(markup.String()) //nolint:gosec // The sentence is escaped, and the fields' names are ours.
}

// aimFieldLinks leads a page's links to the form where its data says that it is. The templates' functions serve all sites, and cannot know.
func aimFieldLinks(page []byte, data any) []byte {
	framed, ok := data.(interface{ uploadForm() string })
	if !ok || !bytes.Contains(page, []byte(fieldLink)) {
		return page
	}
	return bytes.ReplaceAll(page, []byte(fieldLink), []byte(fieldLink+template.HTMLEscapeString(framed.uploadForm())))
}

// uploadForm returns the address of the page with the fields for reading files.
func (f frame) uploadForm() string {
	if f.Site == nil {
		return "/upload"
	}
	return sitePath(f.Site.Name) + "/upload"
}
