package text

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
)

// symbols may appear in any language.
const symbols = "°º²³±µ§·×–—‘’‚“”„«»…€\u00a0"

// alphabets are tried in order: the first that explains most of a text names its code page.
var alphabets = []struct {
	page    *charmap.Charmap
	letters string
}{
	{charmap.Windows1252, "äöüßé"},             // German
	{charmap.Windows1252, "àâçéèêëîïôùûüœ"},    // French
	{charmap.Windows1252, "áéíóúñü"},           // Spanish
	{charmap.Windows1252, "áàâãçéêíóôõú"},      // Portuguese
	{charmap.Windows1252, "æøåäöé"},            // Nordic
	{charmap.Windows1250, "áčďéěíňóřšťúůýž"},   // Czech
	{charmap.Windows1250, "ąćęłńóśźż"},         // Polish
	{charmap.Windows1252, "àèéìòù"},            // Italian
	{charmap.Windows1250, "áäčďéíĺľňóôŕšťúýž"}, // Slovak
	{charmap.Windows1250, "áéíóöőúüű"},         // Hungarian
	{charmap.Windows1250, "čćđšž"},             // Croatian
	{charmap.Windows1250, "ăâîşţ"},             // Romanian
	{charmap.Windows1254, "çğıöşüi"},           // Turkish
}

// guessCodePage picks the Windows code page in which the text's letters belong
// to one alphabet. It warns unless the likely pages all read the text alike.
func guessCodePage(data []byte) (encoding.Encoding, []string) {
	page := charmap.Windows1251
	if !looksCyrillic(data) {
		page = bestLatinPage(data)
	}

	for i, b := range data {
		letter := page.DecodeByte(b)
		if letter == charmap.Windows1250.DecodeByte(b) && letter == charmap.Windows1252.DecodeByte(b) {
			continue
		}

		name := strings.ToLower(strings.ReplaceAll(page.String(), " ", "-"))
		return page, []string{fmt.Sprintf(
			"The file does not state its encoding and was read as %s, which gives %q; if that is wrong, set --encoding.",
			name, wordAt(data, i, page))}
	}

	return page, nil
}

// looksCyrillic reports whether over a third of the bytes outside ASCII follow two
// letters outside it. Latin words seldom have three accented letters in a row.
func looksCyrillic(data []byte) bool {
	const firstLetter = 0xc0 // of the Cyrillic alphabet in Windows-1251
	high, inRuns := 0, 0
	for i, b := range data {
		if b < utf8.RuneSelf {
			continue
		}

		high++
		if i > 1 && data[i-1] >= firstLetter && data[i-2] >= firstLetter {
			inRuns++
		}
	}

	return 3*inRuns > high
}

// bestLatinPage returns the page of the alphabet that explains most of the bytes outside ASCII.
func bestLatinPage(data []byte) *charmap.Charmap {
	var counts [256]int
	for _, b := range data {
		if b >= utf8.RuneSelf {
			counts[b]++
		}
	}

	best := charmap.Windows1252
	most := -1
	for _, alphabet := range alphabets {
		explained := 0
		for b, count := range counts {
			letter := unicode.ToLower(alphabet.page.DecodeByte(byte(b)))
			if strings.ContainsRune(alphabet.letters+symbols, letter) {
				explained += count
			}
		}

		if explained > most {
			best = alphabet.page
			most = explained
		}
	}

	return best
}

// wordAt decodes the word around byte i.
func wordAt(data []byte, i int, page *charmap.Charmap) string {
	const breaks = " \t\r\n,;\"'<>="
	const reach = 20 // bytes on either side

	start := max(i-reach, 0)
	end := min(i+reach, len(data))
	start += bytes.LastIndexAny(data[start:i], breaks) + 1

	var word strings.Builder
	for _, b := range data[start:end] {
		if strings.IndexByte(breaks, b) >= 0 {
			break
		}
		word.WriteRune(page.DecodeByte(b))
	}

	return word.String()
}
