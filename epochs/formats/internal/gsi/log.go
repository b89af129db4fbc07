package gsi

import (
	"math"
	"strconv"
	"strings"

	"deformation-monitor/epochs/formats/internal/draft"
	"deformation-monitor/epochs/formats/internal/precision"
)

// A Log looks at the lines of a file one at a time, and reads only what is needed to sort them into cycles.
type Log struct {
	// StationCode is the code of the code blocks that name stations, if any do.
	StationCode string `json:"station_code,omitempty"`
	// Level says that the file is from a level, and Coordinates that it holds no observations.
	Level       bool `json:"level,omitempty"`
	Coordinates bool `json:"coordinates,omitempty"`
}

// An Entry is what a line says about itself. What it does not say is empty.
type Entry struct {
	// Target is set for a reading. Variant tells its face, or which staff reading it is.
	Target, Variant string
	Station         string
	// Opens says that the line begins a set-up or a levelling line.
	Opens bool
	// Result says that it gives a level's own result for the readings above.
	Result bool
	// Lasting holds the words that stay in force, as they are written: the station, the instrument's height and the target's.
	Lasting [3]string
	Clock   Clock
}

// The places in Entry.Lasting. Those before LastingTarget end with their set-up.
const (
	_ = iota
	lastingInstrument
	LastingTarget
)

// A Clock holds the digits of the clock words.
type Clock struct {
	// Year has four digits, Day is MMDD, and Time is hhmm.
	Year, Day, Time string
}

// OpenLog looks at the start of a file. It returns nil if no line there has a date.
func OpenLog(head string) *Log {
	r := reader{survey: draft.New(precision.Model{})}
	dated := false
	for line := range strings.Lines(head) {
		if b, err := r.glance(line); err == nil {
			r.blocks = append(r.blocks, b)
			dated = dated || b.clock().Day != ""
		}
	}

	if !dated {
		return nil
	}

	return &Log{StationCode: r.findStationCode(), Level: r.anyBlock(staffWords...), Coordinates: r.holdsOnlyCoordinates()}
}

// glance splits a line. A value that cannot be decoded counts as zero: the reader of its cycle refuses it.
func (r *reader) glance(line string) (b block, err error) {
	data := strings.TrimLeft(strings.Trim(line, " \t\r\n\x00\x1a"), "* ")
	if !startsWord(data) {
		return b, nil
	}

	const usualWords = 10
	b.words = make([]word, 0, usualWords)
	if err := b.split(data); err != nil {
		return b, err
	}

	for i, w := range b.words {
		if (w.isAngle() || w.isLength()) && !w.isMissing() {
			b.words[i].value, _ = r.decode(w)
		}
	}

	return b, nil
}

// Entry reads a line. ok is false if it is a block that is damaged.
func (l *Log) Entry(line string) (e Entry, ok bool) {
	b, err := new(reader).glance(line)
	if err != nil {
		return e, false
	}

	e.Clock = b.clock()
	code := b.text(wordCode)
	switch {
	case b.isStaffReading():
		e.Target = b.text(wordPoint)
		e.Variant = b.staffWord()
	case l.Level:
		e.Opens = b.method() != ""
		e.Result = b.text(wordPoint) != ""
	case b.isSight() || (l.Coordinates && b.has(wordEast, wordHeight)):
		e.Target = b.text(wordPoint)
		e.Station = b.text(wordStationName)
		e.Lasting = [3]string{b.written(wordStationName), b.written(wordInstrument), b.written(wordTargetHeight)}
		if b.value(wordZenith) > math.Pi {
			e.Variant = "II"
		}
	case b.isStationRecord():
		e.Opens = true
		e.Station = b.text(wordStationName)
		if e.Station == "" {
			e.Station = b.text(wordPoint)
		}
		e.Lasting[LastingTarget] = b.written(wordTargetHeight)
	case code != "" && strings.EqualFold(code, l.StationCode):
		e.Opens = true
		e.Station = b.text(wordInfo1)
	default:
		e.Lasting[lastingInstrument] = b.written(wordInstrument)
		e.Lasting[LastingTarget] = b.written(wordTargetHeight)
	}

	return e, true
}

// written spells a word out as a block of its own, or returns "" if it is absent or has no value.
func (b block) written(index int) string {
	w := b.word(index)
	if w.index == 0 || (w.isLength() && w.isMissing()) {
		return ""
	}

	sign := "+"
	if w.negative {
		sign = "-"
	}

	return strconv.Itoa(index) + ".." + string([]byte{w.mode, w.unit}) + sign + w.data
}

func (b block) staffWord() string {
	for _, index := range staffWords {
		if b.has(index) {
			return strconv.Itoa(index)
		}
	}
	return ""
}

// clock leaves out the seconds, as the time of a survey does.
func (b block) clock() (c Clock) {
	if year := b.lastEight(wordYear); year != "" {
		c.Year = "20" + year[:2]
		if year[:2] >= "69" { // as package time has it
			c.Year = "19" + year[:2]
		}
	}

	if dayAndTime := b.lastEight(wordDayAndTime); dayAndTime != "" {
		c.Day = dayAndTime[:4]
		c.Time = dayAndTime[4:]
	}

	if date := b.lastEight(wordDate); date != "" {
		c.Year = date[4:]
		c.Day = date[2:4] + date[:2]
	}

	return c
}
