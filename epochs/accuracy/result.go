package accuracy

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/linalg"
)

// result builds the new epoch.
func (u *update) result(more *epochs.Survey, rejected, flagged []network.Suspect) (*epochs.Epoch, error) {
	e := *u.epoch
	whole := u.whole()
	var parameters []int
	e.Points, parameters = whole.Coordinates()
	e.Q = u.cofactors(parameters)
	if len(e.Points) > epochs.MaxPoints {
		return nil, fmt.Errorf("there would be %d points; the limit is %d", len(e.Points), epochs.MaxPoints)
	}

	e.Fieldwork = network.AddFieldwork(u.epoch, more, e.Points)
	if e.Free != 0 {
		e.Free = whole.Free(e.Free)
	}

	added := len(u.part.Observations) - u.unknowns()
	omega := e.M0*e.M0*float64(e.DOF) + max(u.between(u.misclosureColumn(), u.misclosureColumn()), 0)
	e.DOF += added
	if e.DOF > 0 && !u.opts.Design {
		e.M0 = math.Sqrt(omega / float64(e.DOF))
	}

	whole.Omissions = slices.Concat(u.net.Omissions, u.part.Omissions)
	e.Note(slices.Concat(more.Noted(), u.findings, whole.Findings(), network.SuspectFindings(rejected, flagged))...)

	if e.Quality != nil {
		q := *e.Quality
		q.Observations += len(u.part.Observations)
		q.Unknowns += len(u.fresh)
		q.Defect -= len(u.released)
		q.Rejected = slices.Concat(q.Rejected, network.Outliers(rejected))
		q.Flagged = slices.Concat(q.Flagged, network.Outliers(flagged))
		q.LeftOut = slices.Concat(q.LeftOut, whole.Omissions)
		q.Factors = nil
		e.Quality = &q
		if !u.opts.Design {
			q.ModelTest = network.TestModel(omega/(e.M0Apriori*e.M0Apriori), e.DOF, cmp.Or(more.Confidence, network.DefaultConfidence))
		}
	}

	return &e, nil
}

// whole returns the old and the new points as adjusted, with the observations that were added.
func (u *update) whole() *network.Network {
	whole := u.net.Clone()
	for k, row := range u.rows {
		point := &whole.Points[k/3]
		if row >= 0 {
			point.At[k%3] += u.shift[row]
		} else {
			point.Role[network.AspectOf(k%3)] = epochs.Unused
		}
	}

	for k := range 3 * len(u.origins) {
		if u.row(k) < 0 {
			from := &u.part.Points[k/3]
			to := &whole.Points[u.origins[k/3]]
			to.At[k%3] = from.At[k%3]
			to.Role[network.AspectOf(k%3)] = from.Role[network.AspectOf(k%3)]
		}
	}

	whole.Observations = slices.Clone(u.part.Observations)
	whole.Orientations = u.part.Orientations
	for i, o := range whole.Observations {
		whole.Observations[i].Points = make([]int, len(o.Points))
		for k, p := range o.Points {
			whole.Observations[i].Points[k] = u.origins[p]
		}
	}

	return whole
}

// cofactors returns the new Q, for these parameters of the whole network.
func (u *update) cofactors(parameters []int) mat.Symmetric {
	// columns are those of plus and minus; a new fixed coordinate has none.
	columns := make([]int, len(parameters))
	freshColumns := map[int]int{}
	for i, k := range u.fresh {
		if k < 3*len(u.origins) {
			freshColumns[3*u.origins[k/3]+k%3] = len(u.parameters) + i
		}
	}

	for i, k := range parameters {
		column, isFresh := freshColumns[k]
		columns[i] = u.rows[k]
		if isFresh {
			columns[i] = column
		}
	}

	pick := func(rows [][]float64) (picked [][]float64) {
		for _, row := range rows {
			values := make([]float64, len(columns))
			for i, column := range columns {
				if column >= 0 {
					values[i] = row[column]
				}
			}
			picked = append(picked, values)
		}
		return picked
	}

	if len(parameters) == len(u.parameters) && len(u.released) == 0 && len(u.plus)+len(u.minus) <= fewTerms {
		return linalg.LowRank(u.q, pick(u.minus), pick(u.plus))
	}

	old := linalg.Pack(u.q)
	q := linalg.Updated(len(parameters), pick(u.minus), pick(u.plus), func(i int, row []float64) { u.copyRow(row, old, parameters, i) })
	q.ClampDiagonal()
	return q
}

// copyRow fills a row of the new Q from the old one. A new coordinate keeps zeros.
func (u *update) copyRow(to []float64, old *linalg.Sym, parameters []int, i int) {
	if u.rows[parameters[i]] < 0 {
		return
	}

	from := old.Row(u.rows[parameters[i]])
	if len(from) == len(to) { // nothing new stands before it
		copy(to, from)
		return
	}

	for j := range to {
		if row := u.rows[parameters[j]]; row >= 0 {
			to[j] = from[row]
		}
	}
}
