package kinematic

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/prose"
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
	frame   epochs.Epoch
	span    time.Duration
	courses []*course
	shape   *correlator

	// velocities leave the steps out, and overall counts them in. The verdicts rest on the second.
	velocities, overall field
	// verdicts is the comparison of overall in the automatic datum, or as given.
	verdicts *compare.Result
	findings epochs.Findings
}

const (
	// searchEpochs is the number of epochs on which a long record's stable points are first sought.
	searchEpochs = 100
	// mostRounds bounds the turns between fitting the points and choosing the stable ones. Two or three settle it.
	mostRounds = 5
)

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

	r.place()
	s := &search{record: r, working: r.firstDatum()}
	s.frame = epochs.Epoch{Axes: all[0].Axes, Frame: all[0].Frame, Free: r.open}
	s.frame.Fieldwork.Anchors = all[len(all)-1].Fieldwork.Anchors

	some := r.thinned(searchEpochs)
	n, err := s.settle(some, slices.Equal)
	if len(some) < len(r.surveys) {
		// A fit of all epochs is costly, and any stable points will do for it.
		n, err = s.settle(r.surveys, within)
	}
	return n, err
}

// within reports whether every point that a marks is marked by b.
func within(a, b []bool) bool {
	for i := range a {
		if a[i] && !b[i] {
			return false
		}
	}
	return true
}

// firstDatum rests on the points that are nearly always there, if they can hold it.
// A moving point that comes or goes would otherwise put a kink into all the others.
func (r *record) firstDatum() working {
	counts := make([]int, len(r.points))
	for _, s := range r.surveys {
		for _, i := range s.slots {
			counts[i]++
		}
	}

	w := working{carriers: make([]bool, len(counts)), limits: slices.Repeat([]float64{grossShift}, len(counts)), siteFactor: 1}
	var steady []epochs.Point
	for i, count := range counts {
		const nearlyAlways = 0.9
		w.carriers[i] = float64(count) >= nearlyAlways*float64(len(r.surveys))
		if w.carriers[i] {
			steady = append(steady, r.points[i])
		}
	}

	if 2*len(steady) < len(counts) || !r.holdsDatum(steady) {
		w.carriers = slices.Repeat([]bool{true}, len(counts))
	}
	return w
}

// search alternates between fitting the points in a working datum and finding the stable ones from their rates.
type search struct {
	*record
	working
	frame epochs.Epoch
	// restless are points that end where they began, but are no good for a datum on the way.
	restless []string
	rounds   int
}

// settle fits until the stable points are good enough for the datum in which they were found.
func (s *search) settle(surveys []survey, goodEnough func(carriers, stable []bool) bool) (n *Network, err error) {
	for range mostRounds {
		next, err := s.fit(surveys)
		if err != nil && n != nil {
			return n, nil
		}
		if err != nil {
			return nil, err
		}
		n = next

		stable := s.carriers
		if !s.given() {
			stable = s.marks(n.verdicts.Datum.Fixed)
		}

		// The first round only learns what is usual.
		s.rounds++
		settled := s.rounds > 1 && goodEnough(s.carriers, stable)
		more := s.findRestless(n, stable)
		if settled && !more {
			break
		}
		s.learnFrom(n, stable)
	}

	return n, nil
}

func (s *search) fit(surveys []survey) (*Network, error) {
	all := s.lay(surveys, s.working)
	courses := s.follow(all, s.working)
	if len(courses) == 0 {
		return nil, errors.New("no point has two epochs that can be laid onto each other; with too few points for a datum, use the datum \"given\"")
	}

	n := &Network{
		opts:     s.opts.Options,
		frame:    s.frame,
		span:     surveys[len(surveys)-1].time.Sub(surveys[0].time),
		courses:  courses,
		shape:    s.newCorrelator(courses),
		findings: s.findingsOf(all, courses),
	}
	n.opts.Moved = slices.Concat(n.opts.Moved, s.restless)
	for _, c := range courses {
		n.frame.Points = append(n.frame.Points, s.points[c.slot])
	}

	n.setFields(n.shape.correlation(all, s.opts.Plain))
	var err error
	n.verdicts, err = compare.Compare(n.overall.before, n.overall.after, n.opts)
	return n, err
}

// learnFrom moves the working datum to the stable points, and each usual position to the point's middle.
func (s *search) learnFrom(n *Network, stable []bool) {
	s.carriers = slices.Clone(stable)
	for _, c := range n.courses {
		p := &s.points[c.slot]
		p.X += c.middle[0]
		p.Y += c.middle[1]
		p.Z += c.middle[2]
		if c.stray > 0 {
			s.limits[c.slot] = wildPerMedian * c.stray
		}
	}

	if !s.opts.Plain {
		s.siteFactor = siteFactor(n.courses)
	}
}

const (
	// A stable point is restless if it strays three times as far as the others, each against its stated error.
	restlessFactor = 9
	// Fewer readings than this differ that much by chance.
	leastForRestless = 8
	// fewestCarriers are kept, so that they still check each other.
	fewestCarriers = 3
)

// findRestless takes from the stable points those that swing or scatter, or else the worst that has
// steps or changes of rate; the others' may be its echo. It reports whether it found any.
func (s *search) findRestless(n *Network, stable []bool) bool {
	var candidates []*course
	var unrest []float64
	for _, c := range n.courses {
		if stable[c.slot] && !math.IsNaN(c.unrest) && !slices.Contains(s.restless, s.points[c.slot].ID) {
			candidates = append(candidates, c)
			unrest = append(unrest, c.unrest)
		}
	}

	if s.given() || len(candidates) <= fewestCarriers {
		return false
	}

	usual := median(unrest)
	slices.SortFunc(candidates, func(a, b *course) int { return cmp.Compare(b.unrest, a.unrest) })
	found := 0
	for _, c := range candidates {
		swings := c.readings >= leastForRestless && c.unrest > restlessFactor*usual
		steps := found == 0 && c.eventful() && within(s.carriers, stable)
		if (swings || steps) && len(candidates)-found > fewestCarriers {
			s.restless = append(s.restless, s.points[c.slot].ID)
			stable[c.slot] = false
			found++
		}
	}

	return found > 0
}

func (s *search) findingsOf(all []laid, courses []*course) epochs.Findings {
	findings := slices.Clone(s.findings)
	unlaid := slices.DeleteFunc(slices.Clone(all), func(l laid) bool { return l.shifts != nil })
	if len(unlaid) > 0 {
		findings.Add(epochs.Doubtf("epochs-not-compared",
			"The trends leave out %s with too few of the stable points. The first is that of %s.",
			prose.Count(len(unlaid), "epoch"), prose.When(unlaid[0].time)))
	}

	unfitted := slices.Repeat([]bool{true}, len(s.points))
	for _, c := range courses {
		unfitted[c.slot] = false
	}
	if len(courses) < len(s.points) {
		findings.Add(epochs.Remarkf("too-few-epochs", "There are too few epochs for a trend of %s.", prose.List(s.names(unfitted))))
	}

	return findings
}
