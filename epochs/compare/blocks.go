package compare

import (
	"cmp"
	"math"
	"slices"

	"deformation-monitor/epochs"
)

// When a block has moved as one, the observations fit equally well if it stood still and the rest
// moved. These log-odds say which is likelier. They are judgements, and are kept coarse.
const (
	// stationOdds: an instrument stands on the firmest ground that its surveyor could find.
	stationOdds = 1.4 // 4 to 1
	// sinkingOdds: ground sinks more often than it heaves.
	sinkingOdds = 0.7 // 2 to 1
	// returnOdds: a point that has moved seldom comes back exactly. It does after a wild reading.
	returnOdds = math.Ln10
	// mostSpreadOdds bounds what counts for a group that covers a larger area.
	mostSpreadOdds = 3 // 20 to 1

	// decisiveOdds settle the question among points that nobody vouched for.
	decisiveOdds = 1.1 // 3 to 1
	// decisiveTrustedOdds settle it among trusted points, each of which was meant to stand still.
	decisiveTrustedOdds = math.Ln10
)

const (
	// maxBlocks is how many blocks are looked for among the moved candidates.
	maxBlocks = 3
)

// weighBlocks asks whether some of the moved candidates kept their shape, and may be the ones that stood still.
func (s *analyser) weighBlocks(c *choice) {
	moved := without(s.candidates, c.stable)
	if len(moved) == 0 {
		return
	}

	rejoined := s.countRejoined(c.stable)
	blocks := s.findBlocks(moved, s.basis.Trusted() || rejoined > 0)
	if len(blocks) == 0 {
		return
	}

	type group struct {
		points []int
		odds   float64
	}

	// The search's choice may have only caught up with the points that moved before.
	own := group{c.stable, -returnOdds * float64(rejoined)}
	groups := []group{own}
	for _, block := range blocks {
		groups = append(groups, group{block, s.oddsOfStillness(block, c.stable)})
	}

	decisive := decisiveOdds
	if s.basis.Trusted() {
		decisive = decisiveTrustedOdds
	}

	// The search's own choice stands unless the odds are clearly against it.
	chosen := slices.MaxFunc(groups, func(a, b group) int { return cmp.Compare(a.odds, b.odds) })
	if chosen.odds-own.odds < decisiveOdds {
		chosen = own
	}

	if !slices.Equal(chosen.points, c.stable) {
		*c = choice{stable: chosen.points, basis: c.basis, movedAsOne: true}
	}
	for _, g := range groups {
		// Against a group that may have followed a slide, no odds settle it.
		plausible := chosen.odds-g.odds < decisive || (rejoined > 0 && slices.Equal(chosen.points, own.points))
		if plausible && !slices.Equal(g.points, chosen.points) {
			c.alternatives = append(c.alternatives, g.points)
			c.rival = c.alternatives[0]
		}
	}
}

// countRejoined counts the points that moved earlier and now agree with a group, if most of them do.
// Either they have all come back, or the group has followed them.
func (s *analyser) countRejoined(group []int) int {
	earlier := without(s.among(s.Moved), s.candidates)
	if len(earlier) == 0 {
		return 0
	}

	t := s.final.clone()
	t.toggle(without(s.candidates, group))

	agreeing := 0
	for _, i := range earlier {
		if found := t.pointTest(i); s.test(found.form, found.rank).PValue > s.searchLevel() {
			agreeing++
		}
	}

	if 2*agreeing <= len(earlier) {
		return 0
	}
	return agreeing
}

// findBlocks returns groups of the points that kept their shape. Two points can agree by chance,
// so they count only if small is set. So can a few among many, so a block is at least half of those left.
func (s *analyser) findBlocks(points []int, small bool) (blocks [][]int) {
	leastRedundancy := minBlockRedundancy
	if small {
		leastRedundancy = 1
	}

	for len(blocks) < maxBlocks && len(points) > 1 {
		part, err := s.weighOnly(points)
		if err != nil || part.final.redundancy < leastRedundancy {
			break
		}

		problem := part.newProblem(s.searchLevel())
		moved, _ := problem.solve()
		t := problem.freeing(moved)
		congruent := t.redundancy >= leastRedundancy && s.test(t.misfit, t.redundancy).PValue > min(minBlockPValue, s.Alpha)
		if !congruent || 2*len(moved) > len(points) {
			break
		}

		blocks = append(blocks, pick(points, complement(moved, len(points))))
		points = pick(points, moved)
	}

	return blocks
}

// weighOnly returns the start of an analysis of some of the points by themselves.
func (p *pairing) weighOnly(points []int) (*analyser, error) {
	part := p.only(points)
	s := &analyser{Analysis: &Analysis{}, pairing: part, rung: rung{candidates: part.all()}}

	aligned, err := part.alignOn(s.candidates)
	if err != nil {
		return nil, err
	}

	return s, s.weighCandidates(aligned)
}

// oddsOfStillness returns the log-odds that group a stood still while b moved, against the reverse.
// A compact group moving as one is likelier than many scattered points doing so.
func (s *analyser) oddsOfStillness(a, b []int) float64 {
	odds := math.Log(float64(len(a)) / float64(len(b)))

	if spreadA, spreadB := s.spreadOf(a), s.spreadOf(b); spreadA > 0 && spreadB > 0 {
		odds += min(max(math.Log(spreadA/spreadB), -mostSpreadOdds), mostSpreadOdds)
	}

	stations := s.fewStations()
	for _, station := range stations {
		if s.agrees(station, a, false) {
			odds += stationOdds / float64(len(stations))
		}
		if s.agrees(station, b, false) {
			odds -= stationOdds / float64(len(stations))
		}
	}

	return odds + sinkingOdds*s.sinking(b, a)
}

// spreadOf returns the mean square distance of the points from their centre in plan, or zero if they have no places.
func (p *pairing) spreadOf(group []int) float64 {
	points := slices.DeleteFunc(pick(p.before.points, group), func(point epochs.Point) bool { return !placed(point) })
	centre := centreOf(points)

	spread := 0.0
	for _, point := range points {
		spread += math.Pow(math.Hypot(point.X-centre[0], point.Y-centre[1]), 2) / float64(len(points))
	}

	return spread
}

// minVerticalShare is the share of a movement that must be vertical for it to count as sinking or heave.
const minVerticalShare = 0.3

// sinking returns 1 if a group went down against the still points, −1 if it went up, and otherwise 0.
func (p *pairing) sinking(group, still []int) float64 {
	aligned, err := p.alignOn(still)
	if err != nil {
		return 0
	}

	var sum [3]float64
	for _, i := range group {
		sum = addScaled(sum, 1, aligned.shift(i))
	}

	if math.Abs(sum[2]) <= minVerticalShare*length(sum) {
		return 0
	}
	return -math.Copysign(1, sum[2])
}

func (p *pairing) fewStations() []int {
	if stations := p.among(p.stations); len(stations) <= MostStations {
		return stations
	}
	return nil
}

// agrees reports whether a point kept its place against a group, with or without the effects that the group shows.
func (s *analyser) agrees(point int, group []int, withEffects bool) bool {
	if slices.Contains(group, point) {
		return true
	}

	part, err := s.weighOnly(append(slices.Clone(group), point))
	if err != nil || !part.final.toggle([]int{len(group)}) {
		return false
	}
	if withEffects {
		part.final.releaseAll(part.fitEffects(part.final, true).released)
	}

	found := part.final.pointTest(len(group))
	return s.test(found.form, found.rank).PValue > s.searchLevel()
}
