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

	opts.Day = earlier.Position.Time.In(opts.Dates.Zone()).Format(time.DateOnly)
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
