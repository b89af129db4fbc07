package m5

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/draft"
	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/levelling"
	"deformation-monitor/epochs/formats/internal/limit"
)

// The types of staff readings, in English and in German. A plain one belongs to no line.
var (
	backKinds  = []string{"Rb", "Lr"}
	foreKinds  = []string{"Rf", "Lv"}
	sideKinds  = []string{"Rz", "Lz"}
	plainKinds = []string{"R", "L"}
	staffKinds = slices.Concat(backKinds, foreKinds, sideKinds, plainKinds)
)

// The texts with which a level tells what it does.
var (
	startsLine     = regexp.MustCompile(`(?i)^\s*(?:start-line|zugbeginn)\s*a?([bfrv]{2,4}\b)?`)
	continuesLine  = regexp.MustCompile(`(?i)^\s*(?:cont-line|zugfort)`)
	repeatsSetup   = regexp.MustCompile(`(?i)^\s*(?:station repeated|repeat station|wiederholung stand)`)
	repeatsReading = regexp.MustCompile(`(?i)^\s*(?:(?:measurement|reading) repeated|repeat measurement|wiederholung mess)`)
)

func (r record) isStaffReading() bool { return r.has(staffKinds...) }

// levelName returns the point's name, which a level writes in the first eight columns, before its code.
func (r record) levelName() string {
	const length = 8
	if words := strings.Fields(r.text); !r.isAligned() && len(words) > 0 {
		return words[0]
	}
	return r.field(0, length)
}

// A level sorts the records of a digital level into set-ups.
type level struct {
	levelling.Book
	// heights holds the level's latest height for each point.
	heights map[string]float64
	// given is the point whose height was last typed in.
	given string
	// step is the coarsest last digit of the readings and heights.
	step float64
	lone []int
}

func readLevel(records []record, s *draft.Survey) error {
	k := level{heights: map[string]float64{}}
	names := limit.Names{}
	var discarded []int
	for _, r := range withoutRepeated(records) {
		switch {
		case r.discarded:
			discarded = append(discarded, r.line)
		case r.isText:
			k.takeText(r.text)
		case r.isStaffReading():
			if err := epochs.ValidateName(r.levelName()); err != nil {
				return r.errorf("%w", err)
			}
			if err := names.Add(r.levelName()); err != nil {
				return r.errorf("%w", err)
			}
			k.takeReading(r)
		case len(r.values) == 1 && r.has("Z"):
			k.takeHeight(r)
		}
	}

	setups, lone := levelling.Complete(k.Setups)
	finding.RemarkOnLines(s.Survey, discarded, "readings-discarded", "Records that were discarded in the field are left out (%s).")
	levelling.NoteUnused(s.Survey, append(k.lone, lone...), k.Repeated)
	separateNamesakes(setups, s.Survey)
	return levelling.Add(s, setups, k.step)
}

// withoutRepeated marks as discarded what a text says was repeated, where the level has not marked it itself.
func withoutRepeated(records []record) []record {
	for i, r := range records {
		whole := repeatsSetup.MatchString(r.text)
		if !r.isText || (!whole && !repeatsReading.MatchString(r.text)) || i == 0 || records[i-1].discarded {
			continue
		}

		// A set-up reaches back to the height or the text before its readings.
		readings := 0
		for k := i - 1; k >= 0 && !records[k].isText && (whole || readings == 0); k-- {
			if records[k].isStaffReading() {
				readings++
			} else if readings > 0 {
				break
			}
			records[k].discarded = true
		}
	}

	return records
}

func (k *level) takeText(text string) {
	if m := startsLine.FindStringSubmatch(text); m != nil {
		k.StartLine()
		k.Single = len(m[1]) == len("BF")
		clear(k.heights)
	} else if continuesLine.MatchString(text) {
		k.Close()
	}
}

func (k *level) takeReading(r record) {
	s := levelling.NewStaff(r.line, r.levelName(), r.value(staffKinds...), r.value("HD", "E"))
	k.noteStep(r)

	switch {
	case r.has(foreKinds...):
		k.Fore(s)
	case r.has(sideKinds...):
		s.Height = r.value("Z")
		k.Side(s)
	case r.has(backKinds...) || s.Point == k.given:
		if height, ok := k.heights[s.Point]; ok {
			s.Height = height
		}
		k.Back(s)
	default:
		k.lone = append(k.lone, r.line)
	}

	k.given = ""
}

// takeHeight notes the level's result for the foresight just read, or else a height to start from.
func (k *level) takeHeight(r record) {
	point := r.levelName()
	k.heights[point] = r.value("Z")
	k.noteStep(r)

	u := k.Current()
	switch {
	case u.Fore != nil && u.Fore.Point == point && math.IsNaN(u.Fore.Height):
		u.Fore.Height = r.value("Z")
		k.Close()
	case u.Back != nil:
		k.given = point
		k.StartLine()
	default:
		k.given = point
	}
}

func (k *level) noteStep(r record) {
	for _, v := range r.values {
		if v.kind == "Z" || slices.Contains(staffKinds, v.kind) {
			k.step = max(k.step, v.step)
		}
	}
}
