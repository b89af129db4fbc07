// Package download names the files that people download, or receive by mail.
package download

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"deformation-monitor/internal/prose"
)

// The most bytes of one subject, and of all together. With the dates they stay within the 255 that file systems allow.
const (
	longestSubject = 60
	longestStem    = 180
)

// Name says what a file holds, as in dam_C5_series_2025-01-15_2025-12-15.csv.
type Name struct {
	// Subjects are the site, any point, and the kind of result. They may be any text.
	Subjects []string
	// From and To are the times that it covers, and are written in the Zone. Either may be zero.
	From, To time.Time
	Zone     prose.Zone
	// Extension has no dot.
	Extension string
}

// String returns a name that every system can hold. It has only letters, digits, dashes, underscores and the extension's dot.
func (n Name) String() string {
	var subjects []string
	for _, subject := range n.Subjects {
		if safe := cut(words(subject), longestSubject); safe != "" {
			subjects = append(subjects, safe)
		}
	}

	parts := append([]string{cut(strings.Join(subjects, "_"), longestStem)}, n.dates()...)
	return strings.Join(parts, "_") + "." + n.Extension
}

// dates adds the times of day if the dates alone would not tell the two ends apart.
func (n Name) dates() (dates []string) {
	layout := time.DateOnly
	if !n.From.Equal(n.To) && n.Zone.Day(n.From) == n.Zone.Day(n.To) {
		layout = "2006-01-02T1504"
	}

	if !n.From.IsZero() && !n.From.Equal(n.To) {
		dates = append(dates, n.Zone.Local(n.From).Format(layout))
	}
	if !n.To.IsZero() {
		dates = append(dates, n.Zone.Local(n.To).Format(layout))
	}

	return dates
}

// words puts one dash in the place of each run of anything but letters and digits.
func words(text string) string {
	apart := func(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) }
	return strings.Join(strings.FieldsFunc(norm.NFC.String(text), apart), "-")
}

func cut(text string, bytes int) string {
	return strings.ToValidUTF8(text[:min(len(text), bytes)], "")
}

// Attach tells a browser to save an answer under a name that [Name.String] has made.
func Attach(header http.Header, name string) { setDisposition(header, "attachment", name) }

// Inline tells a browser to show an answer, and to offer the name if it is saved.
func Inline(header http.Header, name string) { setDisposition(header, "inline", name) }

// setDisposition follows RFC 6266. It gives a name in ASCII too, since curl -J reads no other.
func setDisposition(header http.Header, disposition, name string) {
	plain := strings.Map(toASCII, norm.NFD.String(name))

	value := fmt.Sprintf("%s; filename=%q", disposition, plain)
	if plain != name {
		value += "; filename*=UTF-8''" + url.PathEscape(name)
	}

	header.Set("Content-Disposition", value)
}

// toASCII drops an accent, and puts an underscore for a letter of another script.
func toASCII(r rune) rune {
	switch {
	case unicode.IsMark(r):
		return -1
	case r > unicode.MaxASCII:
		return '_'
	default:
		return r
	}
}
