package kinematic

import (
	"fmt"
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
)

// NetworkOptions steer [FitNetwork]. The zero value finds the stable points and learns each point's noise.
type NetworkOptions struct {
	// Options say which points to trust or ignore, as for two epochs. Of their Datum,
	// only Given matters here, and Fixed does not: [Network.InDatum] chooses among the others.
	compare.Options
	// Plain, Loads and FitTo are those of each point's [Options].
	Plain bool
	Loads []Load
	FitTo time.Time
	Steps []KnownStep
}

// Network is the movement of all points over a record. It keeps the fields
// of their velocities, and none of the epochs. It is safe for concurrent use.
type Network struct {
	opts compare.Options
	// frame has the points at their usual positions, with the axes and the open motions.
	frame epochs.Epoch
	span  time.Duration
	// points are in the working datum, and have no verdicts.
	points []PointTrend

	// velocities leave the steps out, and overall counts them in. The verdicts rest on the second.
	velocities, overall field
	// verdicts is the comparison of overall in the automatic datum, or as given.
	verdicts *compare.Result
	findings epochs.Findings
}

// FitNetwork fits every point over epochs in time order. Points may come and go, and each epoch may be in a datum of its own.
//
// An epoch's Q may be nil, so that a long record need not be read whole. It is then taken to be as precise
// as the others. Each point needs one epoch with cofactors, and a few that are spread over the record are better.
func FitNetwork(all []*epochs.Epoch, opts NetworkOptions) (*Network, error) {
	var err error
	opts.Options, err = opts.Normalised()
	if err != nil {
		return nil, err
	}
	if opts.Datum != compare.Given {
		opts.Datum = compare.Auto
		opts.Fixed = nil
	}

	r, err := newRecord(all, opts)
	if err != nil {
		return nil, err
	}

	if !r.given() && len(r.points) == 1 {
		return nil, fmt.Errorf("%s is the only point, so nothing can hold a datum: use the datum \"given\"", r.points[0].ID)
	}

	r.place()
	s := &search{record: r, working: r.firstDatum()}
	s.frame = epochs.Epoch{Axes: all[0].Axes, Frame: all[0].Frame, Free: r.open}
	s.frame.Fieldwork.Anchors = all[len(all)-1].Fieldwork.Anchors

	some := r.thinned(searchEpochs)
	n, err := s.settle(some, slices.Equal)

	// Should those epochs give no fit, all of them may.
	if len(some) < len(r.surveys) {
		// A fit of all epochs is costly, and any stable points will do for it.
		n, err = s.settle(r.surveys, within)
	}
	return n, err
}
