package text

import (
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestDecode(t *testing.T) {
	const declared = `<?xml version="1.0" encoding="iso-8859-2"?><a>Šťáhlavy</a>`
	for _, c := range []struct {
		want, name string
		saved      encoding.Encoding
		warns      bool
	}{
		{want: "id\nPilíř 1\n", saved: unicode.UTF8BOM},
		{want: "id\nPilíř 1\n", saved: unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		{want: "id\nPilíř 1\n", saved: unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
		{want: "id\nPilíř 1\n", saved: unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
		{want: "id\nPilíř 1\n", saved: unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
		{want: "id\nPilíř 1\n", saved: utf32.UTF32(utf32.BigEndian, utf32.UseBOM)},
		{want: "id\nPilíř 1\n", saved: charmap.Windows1250, warns: true},
		{want: "id\nPilíř 1\n", saved: charmap.CodePage852, name: "CP-852"},
		{want: "id\nPilíř 1\n", saved: unicode.UTF8, name: "windows-1250"},
		{want: "Słup żelbetowy", saved: charmap.Windows1250, warns: true},
		{want: "PÓŁNOC", saved: charmap.Windows1250, name: "1250"},
		{want: "Crête à côté", saved: charmap.Windows1252, warns: true},
		{want: "Brücke Süd 5°", saved: charmap.Windows1252},
		{want: "Репер 12", saved: charmap.Windows1251, warns: true},
		{want: declared, saved: charmap.ISO8859_2},
		{want: declared, saved: unicode.UTF8},
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			data, err := c.saved.NewEncoder().Bytes([]byte(strings.ReplaceAll(c.want, "\n", end)))
			if err != nil {
				t.Fatal(err)
			}
			got, warnings, err := Decode(data, c.name)
			if err != nil || string(got) != c.want || (len(warnings) > 0) != c.warns {
				t.Errorf("%q in %v: got %q, %q, %v", c.want, c.saved, got, warnings, err)
			}
		}
	}
}

func TestDecodeSharesCleanText(t *testing.T) {
	data := []byte("Pilíř,1\n")
	if got, _, err := Decode(data, ""); err != nil || &got[0] != &data[0] {
		t.Errorf("clean text was copied (%v)", err)
	}
}

func TestDecodeRefuses(t *testing.T) {
	if _, _, err := Decode([]byte("\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR"), ""); err == nil || !strings.Contains(err.Error(), "not a text file: line 3") {
		t.Errorf("a picture: %v", err)
	}
	if _, _, err := Decode([]byte("a\n\xe8"), "utf-8"); err == nil || !strings.Contains(err.Error(), "line 2") {
		t.Errorf("bad UTF-8: %v", err)
	}
	if _, _, err := Decode([]byte("Pilíř, Věž\n\xff"), ""); err == nil || !strings.Contains(err.Error(), "line 2") {
		t.Errorf("UTF-8 with a stray byte: %v", err)
	}

	if _, _, err := Decode(nil, "klingon"); err == nil {
		t.Error("an unknown encoding was accepted")
	}
}

func TestParseTime(t *testing.T) {
	for want, spelt := range map[string][]string{
		"2025-03-04T00:00:00Z": {
			"2025-03-04", "2025/3/4", "2025.03.04", "4.3.2025", "4. 3. 2025", "04.03.25", "20250304", "4 March 2025",
			"4th of March, 2025", "04-MAR-2025", "4-Mar-25", "March 4, 2025", "Tuesday, March 4, 2025", "4. März 2025",
		},
		"2025-03-14T14:30:00Z": {
			"2025-03-14T14:30:00Z", "2025-03-14 14:30", "14/03/2025 14:30", "3/14/2025 2:30:00 PM", "20250314T143000Z", "202503141430",
			"2025-03-14T15:30:00.000+01:00", "2025-03-14 09:30 -0500", "Fri, 14 Mar 2025 14:30:00 GMT", "14.03.2025 15:30 CET",
		},
	} {
		for _, s := range spelt {
			if got, err := (Dates{}).Parse(s); err != nil || got.Format(time.RFC3339) != want {
				t.Errorf("%q: got %v, %v", s, got, err)
			}
		}
	}
	for _, s := range []string{"", "12", "2025-02-30", "2025-03-04 25:00", "2025-03-04 10:00 PST", "yesterday"} {
		if got, err := (Dates{}).Parse(s); err == nil {
			t.Errorf("%q was read as %v", s, got)
		}
	}
}

func TestAmbiguousDateNamesItsFlag(t *testing.T) {
	if _, err := (Dates{}).Parse("03/04/2025"); err == nil || !strings.Contains(err.Error(), "--date-order") {
		t.Errorf("got %v", err)
	}

	dates, err := NewDates("DMY", "+02:00")
	if err != nil {
		t.Fatal(err)
	}

	if got, err := dates.Parse("03/04/2025 12:00"); err != nil || got.Format(time.RFC3339) != "2025-04-03T10:00:00Z" {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestFind(t *testing.T) {
	const none = "0001-01-01 00:00:00"
	for s, want := range map[string]string{
		"date: 1988.12.09\nfrom SS_1988.txt": "1988-12-09 00:00:00",
		"dam_2025-03-04_14-30.csv":           "2025-03-04 14:30:00",
		"STAFF20180111.GSI":                  "2018-01-11 00:00:00",
		"dam-20250304-0600.gkf":              "2025-03-04 06:00:00",
		"2025-03-04_2025-03-05.csv":          "2025-03-04 00:00:00",
		"measured 4 March 2025, 12 points":   "2025-03-04 00:00:00",
		"version 2.3.11, pp. 11-17 (2007)":   none,
		"serial 1202503041":                  none,
	} {
		if got, err := (Dates{}).Find(s); err != nil || got.Format(time.DateTime) != want {
			t.Errorf("%q: got %v, %v", s, got, err)
		}
	}

	for _, s := range []string{"M_09012019.GSI", "2024-01-01 against 2025-01-01"} {
		if got, err := (Dates{}).Find(s); err == nil {
			t.Errorf("%q was read as %v", s, got)
		}
	}
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{"\xff\xfea\x00", "Pil\xed\xf8", "4 March 2025 at 2:30 pm"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, _, err := Decode(data, ""); err == nil && !utf8.Valid(got) {
			t.Errorf("decoded to %q", got)
		}

		s := string(data)
		if found, err := (Dates{}).Find(s); err == nil && found.Year() > 2200 {
			t.Errorf("found %v", found)
		}
		if parsed, err := (Dates{}).Parse(s); err == nil && parsed.IsZero() {
			t.Error("read the zero time")
		}
	})
}
