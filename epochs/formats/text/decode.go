// Package text turns the bytes of a file into clean UTF-8, and reads dates
// in the many ways that people write them.
//
// Start with [Decode] for a file's content, and [Clean] for a name or a cell in
// it. [NewDates] returns a reader of dates, whose Parse takes a date by itself
// and whose Find looks for one in a description or a file name.
package text

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

const byteOrderMark = "\uFEFF"

// Decode returns data as UTF-8 in composed form, with \n ending its lines and
// no byte-order mark. Data that is already so is returned without a copy.
//
// Unicode is recognised by itself. Anything else is read in the named encoding,
// or else the one that an XML declaration names, or else the Windows code page
// that suits its letters; a warning tells of such a guess.
func Decode(data []byte, encodingName string) (decoded []byte, warnings []string, err error) {
	enc, err := lookUpEncoding(encodingName)
	if err != nil {
		return nil, nil, err
	}

	if wide := wideEncoding(data); wide != nil {
		data, err = wide.NewDecoder().Bytes(data)
		if err != nil {
			return nil, nil, err
		}
		enc = nil
	} else if enc == nil {
		enc = declaredEncoding(data)
	}

	// Loggers pad with NUL, and DOS ends a file with Ctrl-Z.
	data = bytes.TrimRight(data, "\x00\x1a")
	if i := bytes.IndexByte(data, 0); i >= 0 {
		return nil, nil, fmt.Errorf("it is not a text file: line %d holds a zero byte", 1+bytes.Count(data[:i], []byte("\n")))
	}

	if !isASCII(data) {
		data, warnings, err = toUTF8(data, enc)
		if err != nil {
			return nil, nil, err
		}
		data = norm.NFC.Bytes(replace(data, byteOrderMark, ""))
	}

	data = replace(data, "\r\n", "\n")
	data = replace(data, "\r", "\n")
	return data, warnings, nil
}

// toUTF8 decodes 8-bit text. Valid UTF-8 outranks enc, because editors convert
// a file without changing what it, or the site's settings, declare.
func toUTF8(data []byte, enc encoding.Encoding) (decoded []byte, warnings []string, err error) {
	marked := bytes.HasPrefix(data, []byte(byteOrderMark))
	switch {
	case utf8.Valid(data):
		validByChance := enc != nil && !marked && bytes.ContainsFunc(data, isRare)
		if !validByChance {
			return data, nil, nil
		}
	case marked, enc == unicode.UTF8, enc == nil && mostlyUTF8(data):
		return nil, nil, fmt.Errorf("line %d is not valid UTF-8: save the file again, or name its code page with --encoding", firstInvalidLine(data))
	case enc == nil:
		enc, warnings = guessCodePage(data)
	}

	decoded, err = enc.NewDecoder().Bytes(data)
	return decoded, warnings, err
}

// mostlyUTF8 reports UTF-8 with a few damaged bytes, which a code page would garble
// throughout: it has more than two valid letters of several bytes for each invalid byte.
func mostlyUTF8(data []byte) bool {
	balance := 0
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size > 1 {
			balance++
		} else if r == utf8.RuneError {
			balance -= 2
		}
		data = data[size:]
	}

	return balance > 0
}

// isRare reports letters that appear when code-page text is valid UTF-8 by
// chance, as the Polish "ÓŁ" is.
func isRare(r rune) bool { return (r > 0x21b && r < 0x300) || (r > 0x491 && r < 0x800) }

var codePageNumber = regexp.MustCompile(`^(?:cp|win|windows|ibm)?[-_ ]?(\d{3,4})$`)

// lookUpEncoding returns nil for the empty name.
func lookUpEncoding(name string) (encoding.Encoding, error) {
	label := strings.ToLower(strings.TrimSpace(name))
	if label == "" {
		return nil, nil
	}

	if m := codePageNumber.FindStringSubmatch(label); m != nil {
		label = "cp" + m[1]
	}

	if strings.HasPrefix(label, "utf-16") || strings.HasPrefix(label, "utf-32") {
		return nil, nil // recognised from the data
	}

	if enc, err := htmlindex.Get(label); err == nil {
		return enc, nil
	}
	if enc, err := ianaindex.IANA.Encoding(label); err == nil && enc != nil {
		return enc, nil
	}

	return nil, fmt.Errorf("unknown encoding %.40q: use a name such as utf-8, windows-1250 or iso-8859-2", name)
}

var xmlDeclaration = regexp.MustCompile(`(?i)^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)

// declaredEncoding returns the code page that an XML declaration names, if any.
func declaredEncoding(data []byte) encoding.Encoding {
	const longestDeclaration = 200
	m := xmlDeclaration.FindSubmatch(data[:min(len(data), longestDeclaration)])
	if m == nil {
		return nil
	}

	// A declaration that is unknown or untrue leaves the matter to the guess.
	if enc, err := lookUpEncoding(string(m[1])); err == nil && enc != unicode.UTF8 {
		return enc
	}

	return nil
}

// IsWide reports whether data is UTF-16 or UTF-32, whose lines cannot be found before it is decoded.
func IsWide(data []byte) bool { return wideEncoding(data) != nil }

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, and UTF-16
// also by the zero byte that comes with every digit and Latin letter.
func wideEncoding(data []byte) encoding.Encoding {
	const sample = 1024
	var zeros [2]int // at even and at odd offsets
	head := data[:min(len(data), sample)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}

	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }

	// In UTF-16, zeros are over a fifth of the bytes, and nearly all on one side.
	zerosOn := func(side int) bool { return zeros[side] > len(head)/5 && zeros[1-side] <= zeros[side]/10 }

	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), zerosOn(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zerosOn(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}

	return nil
}

func isASCII(data []byte) bool {
	var all byte
	for _, b := range data {
		all |= b
	}
	return all < utf8.RuneSelf
}

// replace is bytes.ReplaceAll without the copy when there is nothing to replace.
func replace(data []byte, old, with string) []byte {
	if !bytes.Contains(data, []byte(old)) {
		return data
	}
	return bytes.ReplaceAll(data, []byte(old), []byte(with))
}

func firstInvalidLine(data []byte) int {
	number := 0
	for line := range bytes.Lines(data) {
		number++
		if !utf8.Valid(line) {
			break
		}
	}
	return number
}

// invisible are the soft hyphen, the spaces of no width and the marks of writing direction.
const invisible = "\u00ad\u200b\u200e\u200f\u2060\ufeff"

// Clean trims a name or a cell, and turns each run of spaces inside it into
// one ordinary space. The invisible characters that come with pasted text go too.
func Clean(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r <= ' ' || r >= utf8.RuneSelf }) {
		return s
	}

	s = strings.Map(func(r rune) rune {
		if strings.ContainsRune(invisible, r) {
			return -1
		}
		return r
	}, s)

	return norm.NFC.String(strings.Join(strings.Fields(s), " "))
}
