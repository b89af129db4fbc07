package kinematic

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/stats"
)

const (
	// searchEpochs is the number of epochs on which a long record's stable points are first sought.
	searchEpochs = 100
	// mostRounds bounds the turns between fitting the points and choosing the stable ones. Two or three settle it.
	mostRounds = 5
)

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
	// courses are those of the latest fit.
	courses []*course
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
		more := s.findRestless(stable)
		if settled && !more {
			break
		}
		s.learnFrom(stable)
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
		findings: s.findingsOf(all, courses),
	}
	for _, c := range courses {
		n.frame.Points = append(n.frame.Points, s.points[c.slot])
		n.points = append(n.points, c.trend(s.points[c.slot]))
	}

	s.courses = courses
	n.setFields(s.newCorrelator(courses).correlation(all, s.opts.Plain))
	var err error
	n.verdicts, err = s.judge(n.overall)
	return n, err
}

// judge searches a field for the stable points, and takes out those that are restless or fail a closer test, if the rest can hold the datum.
func (s *search) judge(f field) (*compare.Result, error) {
	opts := s.opts.Options
	found, err := compare.Compare(f.before, f.after, opts)
	if err != nil {
		return nil, err
	}

	unfit := slices.Clone(s.restless)
	for i, moved := range movedByHolm(found) {
		if moved {
			unfit = append(unfit, found.Points[i].Point.ID)
		}
	}

	opts.Stable = slices.DeleteFunc(slices.Clone(found.Datum.Fixed), func(id string) bool { return slices.Contains(unfit, id) })
	if !found.Analysis.Stability.Found || len(opts.Stable) == len(found.Datum.Fixed) || len(opts.Stable) < fewestCarriers {
		return found, nil
	}

	calm, tooFew := compare.Compare(f.before, f.after, opts)
	if tooFew != nil {
		return found, nil //nolint:nilerr // The search's own datum stands.
	}

	for i, moved := range movedByHolm(calm) {
		p := &calm.Points[i]
		p.Significant = p.Significant || (moved && !slices.Contains(opts.Stable, p.Point.ID))
	}
	return calm, nil
}

// movedByHolm tests the points by Holm's method. The search holds each of n points to alpha/n;
// once m have moved, alpha/(n − m) keeps the same chance of any false verdict and finds more.
func movedByHolm(result *compare.Result) []bool {
	pValues := make([]float64, len(result.Points))
	for i := range result.Points {
		pValues[i] = result.Points[i].PValue
	}
	return stats.Holm(pValues, result.Alpha)
}

// learnFrom moves the working datum to the stable points, and each usual position to the point's middle.
func (s *search) learnFrom(stable []bool) {
	s.carriers = slices.Clone(stable)
	for _, c := range s.courses {
		p := &s.points[c.slot]
		p.X += c.middle[0]
		p.Y += c.middle[1]
		p.Z += c.middle[2]
		if c.stray > 0 {
			s.limits[c.slot] = wildPerMedian * c.stray
		}
	}

	if !s.opts.Plain {
		s.siteFactor = siteFactor(s.courses)
	}
}

const (
	// A stable point is restless if it strays twice as far as the others, each against its stated error.
	// From about one and a half times on, it makes an unweighted datum worse than it would be without it.
	restlessFactor = 4
	// Fewer readings than this differ that much by chance.
	leastForRestless = 8
	// fewestCarriers are kept, so that they still check each other.
	fewestCarriers = 3
)

// findRestless takes from the stable points those that swing or scatter, or else the worst that has
// steps or changes of rate; the others' may be its echo. It reports whether it found any.
func (s *search) findRestless(stable []bool) bool {
	var candidates []*course
	var unrest []float64
	for _, c := range s.courses {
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
