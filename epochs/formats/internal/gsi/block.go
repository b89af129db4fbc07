package gsi

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/limit"
	"deformation-monitor/epochs/formats/internal/measure"
)

// The word indexes that are read.
const (
	wordPoint        = 11
	wordStationName  = 16
	wordDate         = 17 // DDMMYYYY
	wordYear         = 18 // YYssmmm0: year, seconds and milliseconds
	wordDayAndTime   = 19 // MMDDhhmm
	wordDirection    = 21
	wordZenith       = 22
	wordSlope        = 31
	wordHorizontal   = 32
	wordRise         = 33 // from the station's mark to the target's
	wordCode         = 41
	wordInfo1        = 42
	wordInfo2        = 43
	wordInfo8        = 49
	wordEast         = 81
	wordNorth        = 82
	wordHeight       = 83
	wordStationEast  = 84
	wordStationNorth = 85
	wordStationUp    = 86
	wordTargetHeight = 87
	wordInstrument   = 88 // height above the station's mark
	wordLoneReading  = 330
	wordBack         = 331
	wordFore         = 332
	wordIntermediate = 333
	wordSettingOut   = 334
	wordSecondBack   = 335
	wordSecondFore   = 336
)

// word is one item of a block: 21.322+03496940 has index 21, the flags .322
// and the data 03496940.
type word struct {
	index int
	// mode says how the value came about, and unit is its unit code.
	mode, unit byte
	negative   bool
	data       string
	// value is in metres or radians. It is NaN for text, and for a missing value.
	value float64
}

// block is one line of the file.
type block struct {
	line  int
	words []word
}

func (b block) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %s", b.line, fmt.Sprintf(format, args...))
}

func (b block) word(index int) word {
	if i := slices.IndexFunc(b.words, func(w word) bool { return w.index == index }); i >= 0 {
		return b.words[i]
	}
	return word{value: math.NaN()}
}

// value returns a length or an angle, or NaN if the block has none.
func (b block) value(index int) float64 { return b.word(index).value }

// has reports whether the block gives a value for any of the words.
func (b block) has(indexes ...int) bool {
	return slices.ContainsFunc(indexes, func(index int) bool { return measure.Known(b.value(index)) })
}

// text returns a word's data without the zeros that pad it.
func (b block) text(index int) string {
	data := b.word(index).data
	text := strings.TrimSpace(strings.TrimLeft(data, "0"))
	switch {
	case text == "" && data != "":
		return "0"
	case strings.Trim(text, "-") == "":
		return ""
	}

	return text
}

// name returns the point name that a word holds.
func (b block) name(index int) (string, error) {
	name := b.text(index)
	if err := epochs.ValidateName(name); err != nil {
		return "", b.errorf("word %d: %v", index, err)
	}
	return name, nil
}

const (
	headLength = len("21.322+")
	// The data of a word have 8 characters in GSI-8, and 16 in GSI-16.
	shortData = 8
	longData  = 16
)

// No one survey comes near these limits.
const (
	maxSize  = 64 << 20
	maxLines = 200_000
	maxWords = 100 // in a block
)

var (
	// twoWords is the start of nearly every block.
	twoWords = regexp.MustCompile(`^\*? *\d\d[\d.]{4}[+-].{8,16}\s+\d\d[\d.]{4}[+-]`)
	// damagedBlock tells the remains of a block from a title or a remark.
	damagedBlock = regexp.MustCompile(`[+-]\w{8}.*\d\d[\d.]{4}[+-]|\d\d[\d.]{4}[+-]0|^\*?[14]1\d*$`)
)

func (r *reader) readBlocks(text string) error {
	if len(text) > maxSize || strings.Count(text, "\n") > maxLines {
		return fmt.Errorf("it has more than %d MB or %d lines, which are the limits for GSI: keep one survey to a file", maxSize>>20, maxLines)
	}

	var remarks []int
	number := 0
	names := limit.Names{}
	for raw := range strings.Lines(text) {
		number++
		b := block{line: r.lines.Of(number).Line}
		trimmed := strings.Trim(raw, " \t\n\x00\x1a")
		data := strings.TrimLeft(trimmed, "* ")
		commentedOut := strings.IndexAny(trimmed, "#!;") == 0

		switch {
		case trimmed == "":
		case startsWord(data):
			if err := b.split(data); err != nil {
				return err
			}

			// A cut in a word that is not read would go unnoticed, and the words after it be lost.
			endsFile := strings.HasSuffix(raw, trimmed)
			if endsFile && b.endsWithinWord(strings.HasPrefix(trimmed, "*")) {
				return b.errorf("the file ends in the middle of a word: it is cut short")
			}
			if !strings.HasSuffix(raw, "\n") && b.lacksUsualWords(r.blocks) {
				return b.errorf("the last block lacks words that the others have: the file seems cut short; if it is complete, end it with a line break")
			}
			if err := names.Add(b.text(wordPoint)); err != nil {
				return b.errorf("%v", err)
			}

			r.blocks = append(r.blocks, b)
		case damagedBlock.MatchString(trimmed) && !commentedOut:
			return b.errorf("%.24q is not the start of a GSI block", trimmed)
		default:
			remarks = append(remarks, b.line)
		}
	}

	finding.RemarkOnLines(r.survey.Survey, remarks, "text-left-out", "Text that is not GSI is left out (%s).")
	return r.decodeBlocks()
}

// endsWithinWord reports whether the last word is shorter than those of GSI-16, or else of GSI-8.
func (b block) endsWithinWord(starred bool) bool {
	length := func(w word) int { return utf8.RuneCountInString(w.data) }
	n := length(b.words[len(b.words)-1])
	isLong := starred || length(b.words[0]) >= longData
	return n < longData && (isLong || n != shortData)
}

// lacksUsualWords reports whether the earlier blocks that begin with the same words all go on to a length or an angle.
func (b block) lacksUsualWords(earlier []block) bool {
	sameIndex := func(a, b word) bool { return a.index == b.index }
	isMeasured := func(w word) bool { return w.isLength() || w.isAngle() }

	longer := 0
	for _, other := range earlier {
		n := len(b.words)
		if len(other.words) < n || !slices.EqualFunc(other.words[:n], b.words, sameIndex) {
			continue
		}

		if !slices.ContainsFunc(other.words[n:], isMeasured) {
			return false
		}
		longer++
	}

	// One block is no habit.
	return longer > 1
}

// startsWord reports whether s begins with a word's index, flags and sign.
func startsWord(s string) bool {
	if len(s) < headLength {
		return false
	}

	index, flags, sign := s[:2], s[2:6], s[6]
	return isDigits(index) && strings.Trim(flags, ".0123456789") == "" && (sign == '+' || sign == '-')
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

// split finds the words by their heads and not by their columns, since text in
// them may hold spaces and letters of more than one byte.
func (b *block) split(text string) error {
	for text != "" {
		end := headLength
		for end < len(text) && (text[end-1] > ' ' || !startsWord(text[end:])) {
			end++
		}

		w := newWord(text[:headLength], strings.TrimSpace(text[headLength:end]))
		switch {
		case utf8.RuneCountInString(w.data) > longData && strings.ContainsAny(w.data, " \t"):
			return b.errorf("word %d is followed by something that is not a GSI word: %.50q", w.index, w.data)
		case (w.index == wordPoint || w.index == wordCode) && b.word(w.index).index != 0:
			return b.errorf("word %d appears twice; each block needs a line of its own", w.index)
		case len(b.words) == maxWords:
			return b.errorf("the block has more than %d words", maxWords)
		}

		b.words = append(b.words, w)
		text = text[end:]
	}

	return nil
}

func newWord(head, data string) word {
	index, _ := strconv.Atoi(head[:2]) // startsWord has seen the digits.

	// After the index of a point or a code comes the block's number, not a third digit.
	numbered := index == wordPoint || (index >= wordCode && index <= wordInfo8)
	if !numbered && head[2] != '.' {
		index = 10*index + int(head[2]-'0')
	}

	return word{index: index, mode: head[4], unit: head[5], negative: head[6] == '-', data: data, value: math.NaN()}
}
