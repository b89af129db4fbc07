package sinex

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"deformation-monitor/epochs"
)

const (
	headerMark = "%=SNX"
	footerMark = "%ENDSNX"

	commentBlock    = "FILE/COMMENT"
	referenceBlock  = "FILE/REFERENCE"
	statisticsBlock = "SOLUTION/STATISTICS"
	epochsBlock     = "SOLUTION/EPOCHS"
	estimateBlock   = "SOLUTION/ESTIMATE"
	matrixBlock     = "SOLUTION/MATRIX_ESTIMATE"
	normalsBlock    = "SOLUTION/NORMAL_EQUATION_MATRIX"
)

// line is one line of the file.
type line struct {
	number int
	text   string
}

func (l line) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %s", l.number, fmt.Sprintf(format, args...))
}

// fields splits the line at spaces. If a field is blank or holds a space, that
// gives the wrong number of them, and the line is cut at the format's own
// columns instead: ends says where each ends. It returns nil if neither fits.
func (l line) fields(ends ...int) []string {
	fields := strings.Fields(l.text)
	if len(fields) == len(ends) {
		return fields
	}

	fields = nil
	start := 0
	for _, end := range ends {
		end = min(end, len(l.text))
		if end < len(l.text) && l.text[end] != ' ' {
			return nil
		}
		fields = append(fields, strings.TrimSpace(l.text[start:end]))
		start = end
	}

	return fields
}

// block is the data between +NAME and -NAME.
type block struct {
	title line
	// words are those of the title, in capitals: the name, then any options.
	words []string
	// body is the file from the line after the title, and length the bytes of it that are the block's.
	body   string
	length int
}

// lines yields the lines of data one by one, since a matrix may have millions. A nil block has none.
func (b *block) lines(yield func(line) bool) {
	if b == nil {
		return
	}

	number := b.title.number
	for raw := range strings.Lines(b.body[:b.length]) {
		number++
		if !isComment(strings.TrimSpace(raw)) && !yield(line{number, strings.TrimRight(raw, " \t\n")}) {
			return
		}
	}
}

func isComment(trimmed string) bool { return trimmed == "" || trimmed[0] == '*' }

var blockTitle = regexp.MustCompile(`^[+-][A-Za-z]+/[A-Za-z]`)

// No real file comes near these limits.
const (
	maxLine   = 64 << 10
	maxBlocks = 1000
)

func (r *reader) splitBlocks(text string) error {
	r.blocks = map[string]*block{}
	var open *block
	var ended bool
	number := 0
	rest := text

	for raw := range strings.Lines(text) {
		number++
		rest = rest[len(raw):]
		l := line{number, strings.TrimRight(raw, " \t\n")}
		trimmed := strings.TrimSpace(raw)
		switch {
		case isComment(trimmed):
		case len(raw) > maxLine || len(r.blocks) > maxBlocks:
			return l.errorf("a line of %d kB and %d blocks are the limits for SINEX", maxLine>>10, maxBlocks)
		case open.quotes(raw):
		case hasPrefixFold(trimmed, headerMark) && open == nil:
			if r.header.number > 0 {
				return l.errorf("a second SINEX solution starts here; keep one in each file")
			}
			r.header = l
		case hasPrefixFold(trimmed, footerMark):
			ended = true
		case (trimmed[0] == '+' || trimmed[0] == '-') && blockTitle.MatchString(trimmed):
			var err error
			open, err = r.openOrClose(open, l, rest)
			if err != nil {
				return err
			}
		case open != nil:
			open.length = len(open.body) - len(rest)
		}
	}

	switch {
	case open != nil && (!ended || open.holdsResults()):
		return open.title.errorf("the block %s never ends: the file is cut short", open.words[0])
	case !ended:
		r.findings.Add(epochs.Doubtf("file-cut-short", "The file lacks its last line, %s, and may be cut short.", footerMark))
	}

	return nil
}

// openOrClose acts on a +NAME or -NAME line, and returns the block then open.
// Writers are careless in closing descriptive blocks, which does no harm.
func (r *reader) openOrClose(open *block, title line, rest string) (*block, error) {
	trimmed := strings.TrimSpace(title.text)
	next := &block{title: title, body: rest, words: strings.Fields(strings.ToUpper(trimmed[1:]))}
	name := next.words[0]
	closes := trimmed[0] == '-'
	if closes && open != nil && open.words[0] == name {
		return nil, nil
	}

	switch {
	case open != nil && open.holdsResults():
		return nil, title.errorf("the block %s of line %d has not ended", open.words[0], open.title.number)
	case closes && next.holdsResults():
		return nil, title.errorf("the block %s ends here but never began", name)
	case closes:
		return nil, nil
	case r.blocks[name] != nil && next.holdsResults():
		return nil, title.errorf("the block %s appears a second time", name)
	}

	r.blocks[name] = next
	return next, nil
}

// quotes reports an indented line in the block of comments, which is text even
// if it looks like a title. That cannot be told in a file whose titles are indented too.
func (b *block) quotes(raw string) bool {
	return b != nil && b.words[0] == commentBlock && raw[0] == ' ' && b.title.text[0] != ' '
}

func (b *block) holdsResults() bool {
	return b.words[0] == estimateBlock || b.words[0] == matrixBlock
}

// labelled returns what follows the label in a block of labels and values.
func (r *reader) labelled(name, label string) string {
	for l := range r.blocks[name].lines {
		if text := strings.TrimSpace(l.text); hasPrefixFold(text, label) {
			return strings.TrimSpace(text[len(label):])
		}
	}
	return ""
}

func hasPrefixFold(s, prefix string) bool {
	return len(s) >= len(prefix) && strings.EqualFold(s[:len(prefix)], prefix)
}

// parseReal reads a finite Fortran number, whose exponent may start with D.
func parseReal(s string) (float64, bool) {
	if i := strings.IndexAny(s, "Dd"); i >= 0 {
		s = s[:i] + "E" + s[i+1:]
	}

	// An exponent of three digits takes the place of its letter.
	if i := len(s) - len("-100"); i > 1 && s[i] == '-' && s[i-1] >= '0' && s[i-1] <= '9' {
		s = s[:i] + "E" + s[i:]
	}

	v, err := strconv.ParseFloat(s, 64)
	return v, err == nil && !math.IsNaN(v) && !math.IsInf(v, 0)
}
