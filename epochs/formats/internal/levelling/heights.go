package levelling

import (
	"fmt"
	"math"

	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/internal/prose"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
)

// section is the height differences from one point, through any turning points
// that are left out, up to the next foresight that is kept.
type section struct {
	from *Staff
	// rise and variance run from there to the level's line of sight.
	rise, variance float64
	observations   []epochs.Observation
	// shared holds, for each observation, the variance that all later ones have in common with it.
	shared []float64
}

// addLevelling turns set-ups into height differences.
func (r reducer) addLevelling(setups []*Setup) error {
	// maxCovariances bounds the memory that intermediate sights can take.
	const maxCovariances = 25e6

	turning := r.reusedTurningPoints(setups)
	onlyLevelling := len(r.Groups) == 0

	var c section
	var loops []int
	var misclosure float64
	covariances := 0
	for _, u := range setups {
		if c.from == nil {
			c.from = u.Back
		}

		c.rise += u.Back.Reading()
		c.variance += r.readingVariance(u.Back)
		for _, s := range u.Targets() {
			switch {
			case turning[s] || s.Unnamed:
			case s.Point == c.from.Point:
				loops = append(loops, s.Line)
				misclosure = max(misclosure, math.Abs(c.rise-s.Reading()))
			default:
				c.observe(s, r.readingVariance(s))
			}
		}

		if turning[u.Fore] {
			c.rise -= u.Fore.Reading()
			c.variance += r.readingVariance(u.Fore)
			continue
		}

		covariances += len(c.observations) * len(c.observations)
		if covariances > maxCovariances {
			return fmt.Errorf("line %d: too many intermediate sights share their backsights", c.from.Line)
		}

		r.AddGroup(c.group())
		c = section{}
	}

	finding.RemarkOnLines(r.Survey.Survey, loops, "loops-left-out",
		"Readings that only return to the point they started from are left out (%s); they misclose by at most %.2f mm.", 1000*misclosure)
	if onlyLevelling {
		r.holdStartHeights(setups)
	}

	return nil
}

// readingVariance shares out the variance of a kilometre by the length of the sight.
func (r reducer) readingVariance(s *Staff) float64 {
	const shortest = 5 // m; the error of reading the staff does not shrink with shorter sights

	length := float64(precision.UsualSight)
	if s.Distance > 0 {
		length = max(s.Distance, shortest)
	}
	sigma, _ := r.Precision.Sigma(epochs.HeightDifference, length)
	return sigma * sigma
}

func (c *section) observe(to *Staff, variance float64) {
	c.observations = append(c.observations, epochs.Observation{
		Kind: epochs.HeightDifference, From: c.from.Point, To: to.Point, Line: to.Line,
		Value: c.rise - to.Reading(), Sigma: math.Sqrt(c.variance + variance),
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
func (r reducer) holdStartHeights(setups []*Setup) {
	var parts Forest[string]
	for _, group := range r.Groups {
		for _, o := range group.Observations {
			parts.Join(o.From, o.To, o.Value)
		}
	}

	var starts []string
	held := map[string]bool{}
	for _, u := range setups {
		p := r.Point(u.Back.Point)
		root, _ := parts.Find(u.Back.Point)
		if p != nil && !held[root] {
			held[root] = true
			starts = append(starts, p.ID)
			p.Z = measure.Or(u.Back.Height, 0)
			p.HasHeight = true
			p.Height = epochs.Fixed
			p.HeldByReader = true
		}
	}

	if len(starts) > 1 {
		r.Note(epochs.Doubtf("separate-parts",
			"The lines form %d parts with no point in common; each takes its heights from its own start: %s.",
			len(starts), prose.List(starts)))
	}
}
