package accuracy

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs/internal/approximate"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/linalg"
)

// An update adds equations A·x + B·y − w = v to coordinates x with cofactors Q
// (Sikorski). The new unknowns y are new points, new orientations, and the
// motions of a free epoch that the new observations fix. With
//
//	Θ = P⁻¹ + A·Q·Aᵀ    Φ = BᵀΘ⁻¹B    W = Θ⁻¹ − Θ⁻¹BΦ⁻¹BᵀΘ⁻¹
//
// every result is a difference of two sums of products, taken between columns
// of two matrices: the corrections Q·Aᵀ·W·w, the loss Q·Aᵀ·W·A·Q from the
// cofactors, the added squares wᵀW·w, and the tests. Their columns stand for x,
// then y, then w, then each observation.
type update struct {
	*extension
	part    *network.Network
	origins []int
	// fresh are the parameters of part that are new, and released the motions that follow them in y.
	fresh    []int
	released [][]float64

	plus, minus [][]float64
	// shift is the correction of x.
	shift []float64
}

const (
	// mostAdded bounds Θ, which is dense.
	mostAdded = 5000
	// mostIterations is ample, since the old points barely move.
	mostIterations = 30
	// linearMotion is the largest motion of the whole epoch, in metres, that a linear step takes.
	linearMotion = 1e-3
	// roundingNoise is the share of a diagonal element below which a pivot counts as zero.
	roundingNoise = 1e-15
)

// newUpdate prepares the chosen observations.
func (x *extension) newUpdate(chosen func(*network.Observation) bool) (*update, error) {
	u := &update{extension: x, shift: make([]float64, len(x.parameters))}
	u.part, u.origins = x.net.Part(nil, chosen)

	count := len(u.part.Observations)
	if count > mostAdded {
		return nil, fmt.Errorf("%d observations are too many to add at once; the limit is %d", count, mostAdded)
	}
	if count == 0 {
		u.part.Omissions = x.net.Omissions // the error then says why
	}

	if err := u.part.Screen(); err != nil {
		return nil, err
	}

	system, _, err := approximate.Start(u.part, false)
	if err != nil {
		return nil, err
	}

	var newPoints []int
	for k := range u.part.Parameters() {
		if !system.Adjusts(k) {
			continue
		}
		u.fresh = append(u.fresh, k)
		if k < 3*len(u.origins) {
			newPoints = append(newPoints, k/3)
		}
	}

	if system.Defect > 0 {
		return nil, fmt.Errorf("the observations do not tie %s firmly to the points already adjusted", u.part.Name(slices.Compact(newPoints)))
	}

	u.part.Orient()
	if len(newPoints) > 0 && !x.opts.Design {
		// The damped steps of an adjustment reach a new point from a poorer start than the update does.
		start := u.part.Clone()
		if _, err := system.Converge(); err != nil {
			*u.part = *start
		}
	}

	for i := range u.part.Observations {
		u.part.Observations[i].Planned = x.opts.Design
	}

	if err := u.release(system); err != nil {
		return nil, err
	}
	if len(newPoints) == 0 {
		return u, nil
	}

	return u, u.checkMotions()
}

// row returns the row of Q for a parameter of part, or −1.
func (u *update) row(k int) int {
	if k >= 3*len(u.origins) {
		return -1
	}
	return u.rows[3*u.origins[k/3]+k%3]
}

// onPart returns a vector over the rows of Q as one over the parameters of part.
func (u *update) onPart(v []float64) []float64 {
	spread := make([]float64, u.part.Parameters())
	for k := range spread {
		if row := u.row(k); row >= 0 {
			spread[k] = v[row]
		}
	}
	return spread
}

func (u *update) unknowns() int { return len(u.fresh) + len(u.released) }

// misclosureColumn is where w stands.
func (u *update) misclosureColumn() int { return len(u.parameters) + u.unknowns() }

// testColumn is where observation i stands.
func (u *update) testColumn(i int) int { return u.misclosureColumn() + 1 + i }

// between returns the product of two columns.
func (u *update) between(i, j int) (sum float64) {
	for _, row := range u.plus {
		sum += row[i] * row[j]
	}
	for _, row := range u.minus {
		sum -= row[i] * row[j]
	}
	return sum
}

// linearise returns the rows of B, and fills plus with those of A·Q, w and the identity.
func (u *update) linearise(equations []network.Equation) (b [][]float64) {
	w := u.misclosureColumn()
	tests := len(equations)
	if u.opts.Design {
		tests = 0
	}

	shift := u.onPart(u.shift)
	motions := make([][]float64, len(u.released))
	for k, g := range u.released {
		motions[k] = u.onPart(g)
	}

	u.plus = make([][]float64, len(equations))
	b = make([][]float64, len(equations))
	for i := range equations {
		e := &equations[i]
		u.plus[i] = make([]float64, w+1+tests)
		u.timesQ(u.plus[i], e)

		b[i] = make([]float64, u.unknowns())
		for _, t := range e.Terms() {
			if k, isFresh := slices.BinarySearch(u.fresh, t.Parameter); isFresh && u.row(t.Parameter) < 0 {
				b[i][k] = t.Value
			}
		}

		for k, g := range motions {
			b[i][len(u.fresh)+k] = e.Dot(g)
		}

		u.plus[i][w] = e.Misclosure + e.Dot(shift)
		if tests > 0 {
			u.plus[i][w+1+i] = 1
		}
	}

	return b
}

// timesQ puts an equation's row of A·Q at the start of a row of zeros.
func (u *update) timesQ(to []float64, e *network.Equation) {
	packed, isPacked := u.q.(*linalg.Sym)
	for _, t := range e.Terms() {
		switch row := u.row(t.Parameter); {
		case row < 0:
		case isPacked:
			packed.AddColumn(to, t.Value, row)
		default:
			to[row] += t.Value
		}
	}

	if !isPacked {
		copy(to, linalg.Times(u.q, [][]float64{to[:len(u.parameters)]})[0])
	}
}

// step forms plus = L⁻¹·(A·Q, 0, w, I) with Θ = L·Lᵀ, and minus = R⁻¹·((L⁻¹B)ᵀ·plus − J)
// with Φ = R·Rᵀ, where J holds the derivatives of x and y by y.
func (u *update) step() error {
	equations := u.part.Equations()
	b := u.linearise(equations)
	theta := linalg.NewSym(len(equations))
	unit := u.epoch.M0Apriori * u.epoch.M0Apriori

	for i := range equations {
		aq := u.onPart(u.plus[i])
		for j := range i + 1 {
			covariance := u.part.Covariance(&u.part.Observations[i], &u.part.Observations[j])
			theta.Set(i, j, covariance/unit+equations[j].Dot(aq))
		}
	}

	l := linalg.FactorDense(theta, roundingNoise)
	if l.Rank < len(equations) {
		return errors.New("the epoch's cofactors are not precise enough to take these observations")
	}

	l.WhitenRows(u.plus)
	l.WhitenRows(b)

	phi := linalg.NewSym(u.unknowns())
	phi.AddSquares(1, b)

	u.minus = make([][]float64, u.unknowns())
	for k := range u.minus {
		u.minus[k] = make([]float64, len(u.plus[0]))
		for i, row := range u.plus {
			floats.AddScaled(u.minus[k], b[i][k], row)
		}
		u.minus[k][len(u.parameters)+k] = -1
		if k >= len(u.fresh) {
			floats.Sub(u.minus[k][:len(u.parameters)], u.released[k-len(u.fresh)])
		}
	}

	r := linalg.FactorDense(phi, roundingNoise)
	if r.Rank < u.unknowns() {
		return errors.New("the observations determine the new points too weakly to compute")
	}

	r.WhitenRows(u.minus)
	return nil
}

// motion returns the part of the correction that moves the whole epoch.
func (u *update) motion() []float64 {
	motion := make([]float64, len(u.parameters))
	for k, g := range u.released {
		floats.AddScaled(motion, u.between(len(u.parameters)+len(u.fresh)+k, u.misclosureColumn()), g)
	}
	return motion
}

// errFarOff says that the epoch has to move as a whole by more than a linear step can take it.
var errFarOff = errors.New("the new observations do not agree on the epoch's scale or orientation")

// converge iterates, and leaves part at the solution.
func (u *update) converge() error {
	for range mostIterations {
		if err := u.step(); err != nil {
			return err
		}

		if floats.Norm(u.motion(), math.Inf(1)) > linearMotion {
			return errFarOff
		}

		w := u.misclosureColumn()
		before := u.onPart(u.shift)
		for row := range u.shift {
			u.shift[row] = u.between(row, w)
		}

		move := floats.SubTo(before, u.onPart(u.shift), before)
		for k, parameter := range u.fresh {
			move[parameter] = u.between(len(u.parameters)+k, w)
		}

		u.part.Move(move, 1)
		if floats.Norm(move[:3*len(u.origins)], math.Inf(1)) < network.Settled {
			return nil
		}
	}
	return fmt.Errorf("%w: check %s", network.ErrNoConvergence, u.part.Observations[u.worst()].Label())
}

// standardised returns w for an observation, and how much too large it seems.
func (u *update) standardised(i int) (w, blunder float64) {
	column := u.testColumn(i)
	g := u.between(column, u.misclosureColumn())
	variance := u.between(column, column)
	sigma := u.part.Observations[i].Sigma / u.epoch.M0Apriori
	if variance*sigma*sigma < network.Uncontrolled {
		return 0, 0
	}
	return -g / math.Sqrt(variance) / u.epoch.M0Apriori, g / variance
}

func (u *update) worst() (worst int) {
	largest := 0.0
	for i := range u.part.Observations {
		if w, _ := u.standardised(i); math.Abs(w) > largest {
			worst = i
			largest = math.Abs(w)
		}
	}
	return worst
}
