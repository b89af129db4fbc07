// Package assembly decides which epochs the cycles of some files make. It
// tells a cycle that is stored already from one that has grown or was corrected,
// mends a cycle that two files share, and joins the cycles of several stations.
//
// Start with [Cut], which turns a file into pieces, and give those to a [Plan].
package assembly

import (
	"encoding/hex"
	"fmt"
	"path"
	"reflect"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/pg"
	"deformation-monitor/internal/prose"
)

// Part describes one of the cycles that an epoch was made from. It is stored with the epoch.
type Part struct {
	File string `json:"file"`
	// Place is where it stood in the file, such as "lines 2 to 43". It is empty for a whole file.
	Place string `json:"place,omitempty"`
	// Start and End are the times of its first and last reading. They are zero if that is not known.
	Start time.Time `json:"start,omitzero"`
	End   time.Time `json:"end,omitzero"`
	// Stations are where a total station stood. They are known once the part has been read.
	Stations []string `json:"stations,omitempty"`
	// Files is how many of the epoch's source files are this part's, and SHA256 is their hash.
	Files  int    `json:"files"`
	SHA256 string `json:"sha256"`
	// Options are those with which it is read. They are stored only if they are not the epoch's.
	Options formats.Options `json:"options,omitzero"`
}

// Inherit readies a stored part to be read again, given the options of its epoch.
func (p *Part) Inherit(epoch formats.Options) {
	if reflect.ValueOf(p.Options).IsZero() {
		p.Options = epoch
	}
	p.Options.CycleGap = oneCycle
}

// Piece is a part with its content.
type Piece struct {
	Part
	Source analysis.Source
	// Line is its first line in the file.
	Line int
	// First and Last say that it stands at an end of what was read, where it may be cut off.
	First, Last bool
	// Unfinished says that more may be written to it. Written is when its file last changed.
	Unfinished bool
	Written    time.Time
	// Findings go to its epoch.
	Findings epochs.Findings
	// Err is why it cannot be read.
	Err error `json:"-"`

	stored bool
	// record is what it was cut from.
	record *formats.Record
}

// Split finds the cycles of a source.
func Split(source analysis.Source, opts formats.Options) (*formats.Record, error) {
	return fault.Compute(func() (*formats.Record, error) { return formats.Split(source.Name(), source[0].Content, opts) })
}

// Cut returns a piece for each cycle of a record. source is the record's file, whose companions serve every cycle.
func Cut(record *formats.Record, source analysis.Source, opts formats.Options) ([]*Piece, error) {
	return fault.Compute(func() ([]*Piece, error) {
		pieces := make([]*Piece, record.Count)
		for i := range pieces {
			cycle := record.Cycle(i)
			p := &Piece{
				Part: Part{File: source.Name(), Place: cycle.Place, Start: cycle.Time, End: cycle.End, Options: cycle.Options(opts)},
				Line: cycle.FirstLine, First: i == 0, Last: i == len(pieces)-1, Unfinished: !cycle.Finished,
				Err: fault.Invalid(cycle.Err), record: record,
			}

			p.setContent(source, cycle.Content)
			if !record.Whole {
				p.Options.CycleGap = oneCycle
			}
			pieces[i] = p
		}
		return pieces, nil
	})
}

// oneCycle is the gap with which a stored cycle is read again, so that it is not split further.
const oneCycle = "none"

// setContent gives the piece a main file with that content, and the companions of source.
func (p *Piece) setContent(source analysis.Source, content []byte) {
	p.Source = slices.Clone(source)
	p.Source[0].Content = content
	p.Files = len(p.Source)
	p.SHA256 = hex.EncodeToString(p.Source.Sum())
}

func (p *Piece) content() []byte { return p.Source[0].Content }

// Whole reports whether the piece is all of a file.
func (p *Piece) Whole() bool { return p.Place == "" }

// Stored returns the piece's description for an epoch that is stored with those options.
func (p *Piece) Stored(epoch formats.Options) Part {
	part := p.Part
	part.File = pg.Text(part.File)
	part.Files = len(p.Source)

	part.Options.CycleGap = oneCycle
	epoch.CycleGap = oneCycle
	if config.Digest(part.Options) == config.Digest(epoch) {
		part.Options = formats.Options{}
	}

	return part
}

// dated reports whether the piece's own rows have times. Only then does it know its line.
func (p *Piece) dated() bool { return p.Line > 0 }

// Read parses the piece, and notes its stations.
func (p *Piece) Read() (*formats.File, error) {
	if p.Err != nil {
		return nil, p.Err
	}

	file, err := p.Source.Parse(p.Options)
	if err != nil {
		return nil, err
	}

	if file.Survey != nil {
		p.Stations = stationsOf(file.Survey)
	}

	return file, nil
}

// Examine reads the piece for its stations, and for its time if its rows have none. A fault goes to Err.
func (p *Piece) Examine() {
	file, err := p.Read()
	switch {
	case err != nil:
		p.Err = err
	case !p.Start.IsZero():
	case file.Survey != nil:
		p.Start, p.End = file.Survey.Time, file.Survey.Time
	default:
		p.Start, p.End = file.Epoch.Time, file.Epoch.Time
	}
}

func stationsOf(survey *epochs.Survey) (stations []string) {
	for _, group := range survey.Groups {
		for _, o := range group.Observations {
			if o.Kind.Angular() && (len(stations) == 0 || stations[len(stations)-1] != o.From) {
				stations = append(stations, o.From)
			}
		}
	}

	slices.Sort(stations)
	return slices.Compact(stations)
}

// Blame words an error so that it names the cycle as well as the file.
func (p *Piece) Blame(err error) error {
	if p.Whole() {
		return err
	}

	cycle := p.Place
	if !p.Start.IsZero() {
		cycle = fmt.Sprintf("the cycle of %s (%s)", prose.When(p.Start), p.Place)
	}

	cause := strings.TrimPrefix(strings.TrimPrefix(err.Error(), p.Source.Name()+": "), path.Base(p.File)+": ")
	return blamed{error: err, text: fmt.Sprintf("%s: %s: %s", p.File, cycle, cause)}
}

// blamed is an error in other words.
type blamed struct {
	error
	text string
}

func (b blamed) Error() string { return b.text }

func (b blamed) Unwrap() error { return b.error }
