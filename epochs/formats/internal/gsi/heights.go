package gsi

import (
	"fmt"
	"math"

	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/internal/prose"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
)

// section is the height differences from one point, through any turning points
// that are left out, up to the next foresight that is kept.
type section struct {
	from *staff
	// rise and variance run from there to the level's line of sight.
	rise, variance float64
	observations   []epochs.Observation
	// shared holds, for each observation, the variance that all later ones have in common with it.
	shared []float64
}

// addLevelling turns set-ups into height differences.
func (r *reader) addLevelling(setups []*levelSetup) error {
	// maxCovariances bounds the memory that intermediate sights can take.
	const maxCovariances = 25e6

	turning := r.reusedTurningPoints(setups)
	onlyLevelling := len(r.survey.Groups) == 0

	var c section
	var loops []int
	var misclosure float64
	covariances := 0
	for _, u := range setups {
		if c.from == nil {
			c.from = u.back
		}

		c.rise += u.back.reading()
		c.variance += r.readingVariance(u.back)
		for _, s := range u.targets() {
			switch {
			case turning[s]:
			case s.point == c.from.point:
				loops = append(loops, s.line)
				misclosure = max(misclosure, math.Abs(c.rise-s.reading()))
			default:
				c.observe(s, r.readingVariance(s))
			}
		}

		if turning[u.fore] {
			c.rise -= u.fore.reading()
			c.variance += r.readingVariance(u.fore)
			continue
		}

		covariances += len(c.observations) * len(c.observations)
		if covariances > maxCovariances {
			return fmt.Errorf("line %d: too many intermediate sights share their backsights", c.from.line)
		}

		r.addGroup(c.group())
		c = section{}
	}

	finding.RemarkOnLines(r.survey, loops, "loops-left-out",
		"Readings that only return to the point they started from are left out (%s); they misclose by at most %.2f mm.", 1000*misclosure)
	if onlyLevelling {
		r.holdStartHeights(setups)
	}

	return nil
}

// readingVariance shares out the variance of a kilometre by the length of the sight.
func (r *reader) readingVariance(s *staff) float64 {
	const (
		shortest = 5  // m; the error of reading the staff does not shrink with shorter sights
		usual    = 25 // m, for a sight whose length is not recorded
	)

	length := float64(usual)
	if s.distance > 0 {
		length = max(s.distance, shortest)
	}
	sigma, _ := r.precision.Sigma(epochs.HeightDifference, length)
	return sigma * sigma
}

func (c *section) observe(to *staff, variance float64) {
	c.observations = append(c.observations, epochs.Observation{
		Kind: epochs.HeightDifference, From: c.from.point, To: to.point, Line: to.line,
		Value: c.rise - to.reading(), Sigma: math.Sqrt(c.variance + variance),
	})
	c.shared = append(c.shared, c.variance)
}

// group correlates the observations through the readings that they share.
func (c *section) group() epochs.Group {
	group := epochs.Group{Observations: c.observations}
	if len(c.observations) > 1 {
		covariance := linalg.NewSym(len(c.observations))
		for i, o := range c.observations {
			copy(covariance.Row(i), c.shared[:i])
			covariance.Set(i, i, o.Sigma*o.Sigma)
		}
		group.Covariance = covariance
	}

	return group
}

// holdStartHeights fixes the first point of each connected part at the level's
// own start height, so that an adjustment gives heights as the level does.
func (r *reader) holdStartHeights(setups []*levelSetup) {
	var parts heightForest[string]
	for _, group := range r.survey.Groups {
		for _, o := range group.Observations {
			parts.join(o.From, o.To, o.Value)
		}
	}

	var starts []string
	held := map[string]bool{}
	for _, u := range setups {
		p := r.point(u.back.point)
		root, _ := parts.find(u.back.point)
		if p != nil && !held[root] {
			held[root] = true
			starts = append(starts, p.ID)
			p.Z = measure.Or(u.back.height, 0)
			p.HasHeight = true
			p.Height = epochs.Fixed
			p.HeldByReader = true
		}
	}

	if len(starts) > 1 {
		r.survey.Note(epochs.Doubtf("separate-parts",
			"The lines form %d parts with no point in common; each takes its heights from its own start: %s.",
			len(starts), prose.List(starts)))
	}
}
