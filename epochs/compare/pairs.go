package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

const (
	// An Analysis suggests this many pairs, from among this many promising points.
	suggestedPairs   = 5
	suggestionPoints = 10
	// rankingWork bounds pairs times points in a full ranking.
	rankingWork = 2e6
)

// PairRank says how well two points would serve as the fixed pair.
type PairRank struct {
	P, R string
	// Stable says that neither point moved, and that they agree with each other.
	Stable bool
	// InDoubt says that they pass their tests, but that one of them has moved if other points
	// stood still, or had moved in an earlier epoch. Such a pair is not Stable.
	InDoubt bool
	// PValue is the least of the two points' tests against the stable points
	// and their test against each other.
	PValue float64
	// Length is their distance in plan, or zero if that is unknown.
	Length float64
	// MeanError and WorstError are the root mean square and the largest of all
	// points' displacement errors in this pair's datum.
	MeanError, WorstError float64
}

// Ranking lists fixed pairs, the best first.
type Ranking struct {
	Pairs    []PairRank
	Findings epochs.Findings
}

// Pairs is [RankPairs] with the findings as plain warnings.
func Pairs(before, after *epochs.Epoch, opts Options, limit int) ([]PairRank, []string, error) {
	ranking, err := RankPairs(before, after, opts, limit)
	if err != nil {
		return nil, nil, err
	}
	return ranking.Pairs, ranking.Findings.Texts(), nil
}

// RankPairs ranks fixed pairs among the reference points: the stable ones first,
// by the precision that they give, though those with a p-value under alpha
// follow the rest. It returns at most limit of them. In a large network only
// the outermost and the most precise points are paired.
func RankPairs(before, after *epochs.Epoch, opts Options, limit int) (*Ranking, error) {
	opts.Datum = Auto
	opts.Fixed = nil
	p, err := newPairing(before, after, opts)
	if err != nil {
		return nil, err
	}

	if _, _, err := p.testableDatum(); err != nil {
		return nil, err
	}

	s, err := p.analyse(nil)
	if err != nil {
		return nil, err
	}

	// m points make about m²/2 pairs, and each pair costs a pass over all points.
	mostPoints := int(math.Sqrt(2 * rankingWork / float64(len(p.before.points))))
	ranks := s.rankPairs(limit, mostPoints)
	if len(ranks) == 0 {
		return nil, fmt.Errorf("no two points can hold this network's open motions (%s): fix three or more", p.open)
	}

	p.warnAboutSearch(&s.Stability)
	return &Ranking{Pairs: ranks, Findings: p.findings}, nil
}

func (s *analyser) rankPairs(limit, mostPoints int) (ranks []PairRank) {
	points := s.candidates
	if len(points) > mostPoints {
		points = s.promising(mostPoints)
	}

	c := linalg.WithColumns(s.c, s.offsets, rowsOf(s.offsets, points))
	for n, r := range points {
		for _, p := range points[:n] {
			if rank, usable := s.rankPair(c, p, r); usable {
				ranks = append(ranks, rank)
			}
		}
	}

	// Stable pairs come first, the most precise leading. Those that fail a test at
	// the full alpha follow, and then the unstable ones, the least suspect leading.
	standing := func(rank PairRank) (class int, within float64) {
		switch {
		case !rank.Stable:
			return 2, -rank.PValue
		case rank.PValue <= s.Alpha:
			return 1, rank.MeanError
		}
		return 0, rank.MeanError
	}

	slices.SortStableFunc(ranks, func(a, b PairRank) int {
		classA, withinA := standing(a)
		classB, withinB := standing(b)
		return cmp.Or(cmp.Compare(classA, classB), cmp.Compare(withinA, withinB))
	})

	return ranks[:min(max(limit, 0), len(ranks))]
}

func (s *analyser) rankPair(c mat.Symmetric, p, r int) (rank PairRank, usable bool) {
	points := s.before.points
	pair := []int{p, r}
	datum, err := stransform.Pair(points, s.open, p, r)
	if err != nil {
		return rank, false
	}

	rows := s.final.rows(pair)
	mutual, err := s.congruence(pick(points, pair), pick(s.d, rows), linalg.Select(c, rows))
	if err != nil {
		return rank, false
	}

	passes := s.Stability.Found && !mutual.Significant && !slices.ContainsFunc(pair, s.hasLeft)
	inDoubt := passes && slices.ContainsFunc(pair, s.mayHaveMoved)
	rank = PairRank{
		P:       points[p].ID,
		R:       points[r].ID,
		Length:  planDistance(points[p], points[r]),
		Stable:  passes && !inDoubt,
		InDoubt: inDoubt,
		PValue:  min(mutual.PValue, s.tests[p].PValue, s.tests[r].PValue),
	}

	for _, block := range datum.Blocks(c) {
		rank.MeanError += trace(block) / float64(len(points))
		rank.WorstError = max(rank.WorstError, trace(block))
	}

	rank.MeanError = math.Sqrt(rank.MeanError)
	rank.WorstError = math.Sqrt(rank.WorstError)
	return rank, true
}

// hasLeft reports whether the search or the point's own test says that it moved.
func (s *analyser) hasLeft(i int) bool { return s.final.moved[i] || s.hasMoved(i) }

// mayHaveMoved reports whether the record, or another datum that is plausible, says that a stable point moved.
func (s *analyser) mayHaveMoved(i int) bool {
	id := s.before.points[i].ID
	lacksIt := func(stable []string) bool { return !slices.Contains(stable, id) }
	rival := s.Stability.Rival
	return slices.Contains(s.Moved, id) || slices.ContainsFunc(s.Stability.Alternatives, lacksIt) || (rival != nil && lacksIt(rival.Stable))
}

// promising picks stable points: a third for their own precision, the rest each as far as possible from those before.
func (s *analyser) promising(count int) []int {
	blocks := stransform.Blocks(s.before.points, s.c)
	points := slices.Clone(s.datumPoints)
	slices.SortStableFunc(points, func(a, b int) int { return cmp.Compare(trace(blocks[a]), trace(blocks[b])) })
	count = min(count, len(points))

	for n := count / 3; n < count; n++ {
		farthest := n
		most := 0.0
		for k := n; k < len(points); k++ {
			nearest := math.Inf(1)
			for _, chosen := range points[:n] {
				nearest = min(nearest, planDistance(s.before.points[chosen], s.before.points[points[k]]))
			}
			if nearest > most {
				farthest, most = k, nearest
			}
		}

		points[n], points[farthest] = points[farthest], points[n]
	}

	return slices.Sorted(slices.Values(points[:count]))
}

func placed(p epochs.Point) bool { return p.Dim.HasPlan() || p.Located }

// planDistance is zero if either point has no place on the map.
func planDistance(a, b epochs.Point) float64 {
	if !placed(a) || !placed(b) {
		return 0
	}
	return math.Sqrt((a.X-b.X)*(a.X-b.X) + (a.Y-b.Y)*(a.Y-b.Y))
}
