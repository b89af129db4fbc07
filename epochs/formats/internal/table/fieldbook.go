package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/draft"
	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/levelling"
	"deformation-monitor/epochs/formats/internal/limit"
	"deformation-monitor/epochs/formats/internal/numeral"
)

const (
	backWords = "bs back backsight backreading rb ruckblick ruck vzad"
	sideWords = "is int inter ifs iv intermediate intermediatesight sideshot ss rz zwischenblick zwischen zw"
	foreWords = "fs fore foresight forereading rf vorblick vor vpred"
)

// bookWords are the headings of a levelling field book, which has a row for each place of the staff.
var bookWords = vocabulary(index(map[field]string{
	ignored:     ignoredWords + " setup rise fall hi hpc hoc collimation heightofcollimation instrumentheight dh",
	date:        dateWords,
	clock:       clockWords,
	id:          nameWords,
	axisZ:       heightWords,
	backReading: backWords,
	sideReading: sideWords,
	foreReading: foreWords,
	kind:        "type kind sight typ",
	value:       "reading staffreading rodreading staff rod ablesung",
	sightLength: "distance dist hd length sightlength zielweite",
	backLength:  "bsdist bsdistance backdistance backsightdistance distbs",
	foreLength:  "fsdist fsdistance foredistance foresightdistance distfs",
}))

// readingLetters may stand in a column of types. As headings they could mean anything.
var readingLetters = index(map[field]string{backReading: "b r", sideReading: "i z", foreReading: "f v"})

// isWholeBook reports whether a block has the columns that a field book needs.
func (b *block) isWholeBook() bool {
	byColumns := b.has(backReading) && b.has(foreReading, sideReading)
	byTypes := b.has(kind) && b.has(value)
	return b.has(id) && (byColumns || byTypes)
}

// reopenAsBook takes a table of station, point, bs and fs as a field book, if a backsight has a row to itself.
func (d *document) reopenAsBook(b *block) {
	if !b.hasStaffReadings() {
		return
	}

	dh := b.find(fieldOf(epochs.HeightDifference), false)
	if !slices.ContainsFunc(b.rows, func(r row) bool { return isNumber(r.at(b.find(back, false))) && r.at(dh) == "" }) {
		return
	}

	headings := make([]string, len(b.columns))
	for i, c := range b.columns {
		headings[i] = c.heading
	}

	book := *b
	book.columns = d.columns(headings, bookWords)
	book.observations = false
	book.book = true
	book.reinterpret()
	if book.isWholeBook() {
		*b = book
	}
}

// A bookReader sorts the rows of field books into set-ups.
type bookReader struct {
	levelling.Book
	names limit.Names
	// further holds the lines of the foresights that were taken as intermediate sights.
	further []int
	// step is the coarsest last digit that a column of readings or heights has in all its rows.
	step float64
}

// readBooks returns the survey of the file's field books, which is empty if it has none.
func (d *document) readBooks() (*draft.Survey, error) {
	k := bookReader{names: limit.Names{}}
	for _, b := range d.blocks {
		if !b.book {
			continue
		}

		k.StartLine()
		k.step = max(k.step, b.bookStep())
		for _, r := range b.rows {
			if err := k.take(b, r); err != nil {
				return nil, err
			}
		}
	}

	s := draft.New(d.opts.Precision)
	setups, lone := levelling.Complete(k.Setups)
	levelling.NoteUnused(s.Survey, lone, k.Repeated)
	finding.RemarkOnLines(s.Survey, k.further, "foresights-as-intermediate",
		"Foresights that no backsight follows were taken as intermediate sights (%s); check that no backsight is missing.")
	return s, levelling.Add(s, setups, k.step)
}

// bookStep goes by the finest cell of each column, since a spreadsheet drops the zeros at a number's end.
func (b *block) bookStep() (coarsest float64) {
	for i, c := range b.columns {
		if !c.holdsValues() {
			continue
		}

		finest := math.Inf(1)
		for _, r := range b.rows {
			if isNumber(r.at(i)) {
				finest = min(finest, numeral.Step(r.at(i))*cmp.Or(c.units.length, 1))
			}
		}

		if !math.IsInf(finest, 1) {
			coarsest = max(coarsest, finest)
		}
	}

	return coarsest
}

// take reads a row. On a turning point the foresight was read before the level was moved for the backsight.
func (k *bookReader) take(b *block, r row) error {
	if !b.hasValues(r) {
		return nil
	}

	staves := map[field]*levelling.Staff{}
	for _, f := range []field{foreReading, sideReading, backReading} {
		s, err := b.staff(r, f)
		if err != nil {
			return err
		}
		staves[f] = s
	}

	if err := k.names.Add(b.text(r, id)); err != nil {
		return r.errorf("%w", err)
	}

	fore, side, back := staves[foreReading], staves[sideReading], staves[backReading]
	if (fore != nil || side != nil) && k.Current().Back == nil {
		return r.errorf("the reading has no backsight above it; if each row is a whole set-up, head its points from and to")
	}

	switch {
	case fore != nil && k.isFurtherForesight(fore) && b.has(sideReading):
		return r.errorf("the foresight follows another with no backsight between them: add that, or make the earlier one an intermediate sight")
	case fore != nil && k.isFurtherForesight(fore):
		k.further = append(k.further, k.Current().Fore.Line)
		k.Side(k.Current().Fore)
		k.Current().Fore = fore
	case fore != nil:
		k.Fore(fore)
	}

	if side != nil {
		k.Side(side)
	}
	if back != nil {
		return k.takeBacksight(r, back, fore != nil)
	}

	return nil
}

// isFurtherForesight is true where a book lists its intermediate sights among the foresights.
func (k *bookReader) isFurtherForesight(s *levelling.Staff) bool {
	earlier := k.Current().Fore
	return earlier != nil && earlier.Point != s.Point
}

func (k *bookReader) takeBacksight(r row, s *levelling.Staff, turns bool) error {
	u := k.Current()
	if s.Unnamed && u.Fore == nil {
		return r.errorf("the backsight has no point's name, and no foresight before it")
	}
	if s.Unnamed {
		s.Point = u.Fore.Point
	}

	// Going back to the same point is the second reading of a pair only while the foresight has had both of its own.
	secondOfPair := u.Fore != nil && !turns && u.Back.Point == s.Point && !math.IsNaN(u.Fore.Readings[1]) && math.IsNaN(u.Back.Readings[1])
	if len(u.Targets()) > 0 && !secondOfPair {
		k.Close()
	}

	k.Back(s)
	return nil
}

// staff returns a row's reading of one kind, or nil.
func (b *block) staff(r row, f field) (*levelling.Staff, error) {
	source := f
	if !b.has(f) && b.has(kind) && r.at(b.find(value, false)) != "" {
		named := cmp.Or(bookWords[bookWords.key(b.text(r, kind))], readingLetters[fold(b.text(r, kind))])
		if !slices.Contains([]field{backReading, sideReading, foreReading}, named) {
			return nil, r.errorf("the type %.40q is not known: use bs, is or fs", b.text(r, kind))
		}
		if named == f {
			source = value
		}
	}

	reading, given, err := b.length(r, source)
	if !given || err != nil {
		return nil, err
	}

	// No staff is longer, so a larger reading is in another unit.
	const longestStaff = 8 // m
	if math.Abs(reading) > longestStaff {
		i := b.find(source, false)
		return nil, r.errorf("column %q: no staff reads %s m; name the unit, as in %s", b.columns[i].heading, r.at(i), b.hint(b.columns[i].name+" [mm]", i))
	}

	lengthField := map[field]field{backReading: backLength, foreReading: foreLength}[f]
	if lengthField == unknown || !b.has(lengthField) {
		lengthField = sightLength
	}

	distance, _, distanceErr := b.length(r, lengthField)
	height, hasHeight, heightErr := b.length(r, axisZ)
	s := levelling.NewStaff(r.line, b.text(r, id), reading, distance)
	if hasHeight {
		s.Height = height
	}

	if strings.TrimSpace(s.Point) == "" {
		s.Unnamed = true
		s.Point = fmt.Sprintf("the point on %s", r.place())
	} else if err := epochs.ValidateName(s.Point); err != nil {
		return nil, r.errorf("%w", err)
	}

	return s, cmp.Or(distanceErr, heightErr)
}

// addBooks gives a survey the height differences of the field books. A book alone is held at its first height.
func (d *document) addBooks(s *epochs.Survey, books *draft.Survey) {
	d.provisional = len(s.Groups) == 0 && len(books.Groups) > 0
	s.Groups = append(s.Groups, books.Groups...)
	s.Note(books.Findings...)

	if d.provisional {
		s.Points = books.Points
	}
}
