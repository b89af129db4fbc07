package m5

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/internal/precision"
)

// No one survey comes near these limits.
const (
	maxSize  = 64 << 20
	maxLines = 200_000
)

const (
	// A record has its format, its address, its text and three values, each ended by a bar.
	recordParts = 6
	recordStart = "For M5|"
	textLength  = 27
	// discardMark stands in a record that the surveyor has replaced.
	discardMark = "#####"
)

// A record is one line.
type record struct {
	line int
	// isText tells a remark or a command from a record of a point.
	isText bool
	// text is as it stands, with its spaces.
	text   string
	values []value
	// discarded says that the surveyor or the instrument has marked the record as wrong.
	discarded bool
}

// A value is in metres or radians.
type value struct {
	kind   string
	number float64
	// step is what its last digit stands for, and unit the unit that it was written in.
	step float64
	unit string
}

func (r record) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", r.line, fmt.Errorf(format, args...))
}

// value returns the first value of any of these kinds, or NaN.
func (r record) value(kinds ...string) float64 {
	if i := slices.IndexFunc(r.values, func(v value) bool { return slices.Contains(kinds, v.kind) }); i >= 0 {
		return r.values[i].number
	}
	return math.NaN()
}

func (r record) has(kinds ...string) bool { return !math.IsNaN(r.value(kinds...)) }

// field returns some characters of the text, counted from 0, without spaces around them.
func (r record) field(start, length int) string {
	letters := []rune(r.text)
	return strings.TrimSpace(string(letters[min(start, len(letters)):min(start+length, len(letters))]))
}

// isAligned is false if an editor has changed the spaces of the text, so that its columns mean nothing.
func (r record) isAligned() bool { return len([]rune(r.text)) == textLength }

func readRecords(text string, s *epochs.Survey) (records []record, err error) {
	if len(text) > maxSize || strings.Count(text, "\n") > maxLines {
		return nil, fmt.Errorf("it has more than %d MB or %d lines, which are the limits for M5: keep one survey to a file", maxSize>>20, maxLines)
	}

	var remarks []int
	number := 0
	for raw := range strings.Lines(text) {
		number++
		line := strings.Trim(raw, " \t\n\"")
		switch {
		case line == "":
		case firstRecord.MatchString(line):
			r, err := parseRecord(line, number)
			if err != nil {
				return nil, err
			}
			records = append(records, r)
		case strings.HasPrefix(recordStart, line) || (strings.Count(line, "|") > 2 && !strings.ContainsAny(line[:1], "#!;/")):
			return nil, fmt.Errorf("line %d: %.24q is not the start of an M5 record: the file is cut off or damaged", number, line)
		default:
			remarks = append(remarks, number)
		}
	}

	finding.RemarkOnLines(s, remarks, "text-left-out", "Text that is not M5 is left out (%s).")
	return records, nil
}

func parseRecord(line string, number int) (record, error) {
	r := record{line: number, discarded: strings.Contains(line, discardMark)}
	parts := strings.SplitN(line, "|", recordParts+2)
	if len(parts) != recordParts+1 {
		return r, r.errorf("an M5 record has %d bars, each after one of its parts, and this has not: the file is cut off or damaged", recordParts)
	}

	const kindLength = len("PI1 ")
	label := strings.TrimLeft(parts[2], " ")
	r.isText = strings.HasPrefix(strings.ToUpper(label), "T")
	r.text = label[min(kindLength, len(label)):]

	// After the last bar stands a mark for an error, or nothing.
	r.discarded = r.discarded || strings.EqualFold(strings.TrimSpace(parts[recordParts]), "e")
	if r.discarded {
		return r, nil
	}

	for _, part := range parts[3:recordParts] {
		v, isRead, err := parseValue(strings.TrimSpace(part))
		if err != nil {
			return r, r.errorf("%s: %w", v.kind, err)
		}
		if isRead {
			r.values = append(r.values, v)
		}
	}

	return r, nil
}

var (
	lengthKinds = slices.Concat(staffKinds, eccentricKinds, strings.Fields("SD HD h Y X N E Z th ih Sh dz Db Df"))
	angleKinds  = strings.Fields("Hz V1 V2 V3 V4 Om")
	// settingKinds have numbers without a unit.
	settingKinds = []string{systemKind, codeColumnKind, nameColumnKind}

	lengthUnits = map[string]float64{"m": 1, "ft": 0.3048, "in": 0.0254, "inch": 0.0254}
	angleUnits  = map[string]float64{"gon": precision.Gon, "grd": precision.Gon, "deg": precision.Degree, "mil": math.Pi / 3200}
)

// parseValue reads a part such as "Rb   1.18845 m". isRead is false if it is empty, or of a kind that is not used.
func parseValue(part string) (v value, isRead bool, err error) {
	const kindLength = 2
	v.kind = strings.TrimSpace(part[:min(kindLength, len(part))])
	rest := part[min(kindLength, len(part)):]

	isLength, isAngle := slices.Contains(lengthKinds, v.kind), slices.Contains(angleKinds, v.kind)
	digits := strings.TrimRightFunc(rest, func(r rune) bool { return r < '0' || r > '9' })
	if (!isLength && !isAngle && !slices.Contains(settingKinds, v.kind)) || strings.Trim(rest, "-. ") == "" {
		return v, false, nil
	}

	v.unit = strings.ToLower(strings.TrimSpace(rest[len(digits):]))
	digits = strings.Replace(strings.TrimSpace(digits), ",", ".", 1)
	v.number, err = numeral.Parse(digits, numeral.Point)
	if err != nil {
		return v, false, fmt.Errorf("%.24q is not a number", strings.TrimSpace(rest))
	}

	switch {
	case isLength && lengthUnits[v.unit] != 0:
		v.number *= lengthUnits[v.unit]
		v.step = numeral.Step(digits) * lengthUnits[v.unit]
	case isAngle && angleUnits[v.unit] != 0:
		v.number *= angleUnits[v.unit]
	case isAngle && v.unit == "dms":
		v.number, err = numeral.UnpackDMS(v.number)
	case v.kind == "V4" && v.unit == "%":
		v.number = math.Atan(v.number / 100)
	case isLength || isAngle:
		err = fmt.Errorf("the unit %.10q is not known", v.unit)
	}

	if err == nil && isAngle && math.Abs(v.number) > 2*math.Pi+precision.ArcSecond {
		err = fmt.Errorf("%.24s is more than a full circle", digits)
	}

	return v, err == nil, err
}
