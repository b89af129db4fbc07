package cycles

import (
	"encoding/json"
	"errors"
	"slices"
	"time"

	"deformation-monitor/epochs/formats/internal/gsi"
)

// A Bookmark says how to go on with a log from the start of one of its cycles.
type Bookmark struct {
	// Header is the number of bytes that are needed from the start of the file, and Offset is where the cycle starts.
	Header int
	Offset int64
	// State is JSON.
	State []byte
}

// state is what the lines before a bookmark have taught.
type state struct {
	Position  position `json:"position"`
	Rhythm    rhythm   `json:"rhythm"`
	Usual     habit    `json:"usual"`
	DateOrder string   `json:"date_order,omitempty"`
}

// A position is where a scanner begins.
type position struct {
	Line    int     `json:"line"`
	Context context `json:"context,omitzero"`
	// Time is that of the reading there.
	Time time.Time `json:"time,omitzero"`
	// GSI is set for such a file, which has no header to be known by.
	GSI *gsi.Log `json:"gsi,omitempty"`
}

// A habit is what the cycles of a log usually read.
type habit struct {
	Targets  []target `json:"targets,omitempty"`
	Readings int      `json:"readings,omitempty"`
}

var errBookmark = errors.New("it does not begin as it did when it was last read")

// Resume splits the rest of a log, from a bookmark on. header is the start of the file.
func Resume(header, rest []byte, from Bookmark, opts Options) (*Record, error) {
	var earlier state
	if err := json.Unmarshal(from.State, &earlier); err != nil || len(header) != from.Header {
		return nil, errBookmark
	}

	blank := log{
		data: slices.Concat(header, rest), header: len(header), body: len(header),
		shift: from.Offset - int64(len(header)), dateOrder: earlier.DateOrder,
	}
	if earlier.DateOrder != "" {
		opts.Dates = opts.Dates.InOrder(earlier.DateOrder)
	}

	l, err := scan(blank, &earlier.Position, opts)
	switch {
	case err != nil:
		return nil, err
	case l == nil:
		return nil, errBookmark
	}

	return l.split(opts.Gap, &earlier)
}

// bookmark marks the place of reading i.
func (sl *sortedLog) bookmark(i int) Bookmark {
	r := sl.readings[i]
	at := position{Line: int(r.line), Context: sl.contexts[r.context], GSI: sl.gsi}
	if !r.undated {
		at.Time = r.when()
	}

	// It holds only texts, whole numbers and a time within the years that dates may have.
	encoded, _ := json.Marshal(state{Position: at, Rhythm: sl.rhythm, Usual: sl.usual, DateOrder: sl.dateOrder})
	return Bookmark{Header: sl.header, Offset: int64(r.start) + sl.shift, State: encoded}
}

// habitOf returns the targets of the few cycles before the last, and the median number of their readings.
func (l *log) habitOf(s series, parts []part, earlier *state) habit {
	const remembered = 5
	recent := parts[max(0, len(parts)-1-remembered):max(0, len(parts)-1)]
	if len(recent) == 0 && earlier != nil {
		return earlier.Usual
	}

	var usual habit
	var sizes []int
	for _, p := range recent {
		sizes = append(sizes, p.size())
	}

	if len(recent) > 0 {
		usual.Readings = median(sizes)
		for t := range s.targets(part{recent[0].from, recent[len(recent)-1].to}) {
			usual.Targets = append(usual.Targets, l.targets[t])
		}
	}

	return usual
}

// looksFinished reports whether the last cycle has read all that the ones before it did, and ends with a whole line.
func (sl *sortedLog) looksFinished(members []int32) bool {
	last := sl.readings[members[len(members)-1]]
	if !endsLine(sl.data[:last.end]) || sl.usual.Readings == 0 {
		return false
	}

	counts := map[target]int{}
	for _, i := range members {
		counts[sl.targets[sl.readings[i].target]]++
	}

	// Rounding takes no account of the odd target that is missed or read again.
	targets := max(len(sl.usual.Targets), 1)
	sets := max((2*sl.usual.Readings+targets)/(2*targets), 1)
	return !slices.ContainsFunc(sl.usual.Targets, func(t target) bool { return counts[t] < sets })
}
