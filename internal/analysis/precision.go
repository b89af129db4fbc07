package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/stransform"
)

// Derived names a quantity that follows from an epoch's coordinates.
type Derived struct {
	// Kind is distance, horizontal, azimuth, angle, zenith, dh or area.
	Kind   string
	Points []string
	// Degrees asks for angles in degrees and seconds, not in gon and cc.
	Degrees bool
}

var derivedKinds = map[string]epochs.Kind{
	"distance": epochs.SlopeDistance, "horizontal": epochs.Distance, "azimuth": epochs.Azimuth,
	"angle": epochs.Angle, "zenith": epochs.ZenithAngle, "dh": epochs.HeightDifference,
}

// Check refuses an unknown kind, or the wrong number of points.
func (d Derived) Check() error {
	_, known := derivedKinds[d.Kind]
	count := len(d.Points)
	switch {
	case !known && d.Kind != "area":
		return fault.Invalidf("unknown quantity %q: use distance, horizontal, azimuth, angle, zenith, dh or area", d.Kind)
	case d.Kind == "area" && count < 3:
		return fault.Invalidf("area takes three or more points, not %d", count)
	case d.Kind == "angle" && count != 3:
		return fault.Invalidf("angle takes three points, AT FROM TO, not %d", count)
	case known && d.Kind != "angle" && count != 2:
		return fault.Invalidf("%s takes two points, not %d", d.Kind, count)
	}

	return nil
}

// function linearises the quantity at the epoch's coordinates.
func (d Derived) function(e *epochs.Epoch) (accuracy.Function, *report.Precision, error) {
	for _, id := range d.Points {
		if _, err := epochs.Find(e.Points, id); err != nil {
			return accuracy.Function{}, nil, err
		}
	}

	if d.Kind == "area" {
		f, err := accuracy.Area(e, d.Points...)
		return f, report.NewArea(d.Points), err
	}

	o := epochs.Observation{Kind: derivedKinds[d.Kind], From: d.Points[0], To: d.Points[len(d.Points)-1]}
	flat := func(p epochs.Point) bool { return slices.Contains(d.Points, p.ID) && !p.Dim.HasHeight() }
	if o.Kind == epochs.Angle {
		o.Back = d.Points[1]
	} else if o.Kind == epochs.SlopeDistance && slices.ContainsFunc(e.Points, flat) {
		o.Kind = epochs.Distance
	}

	f, err := accuracy.Observable(e, o)
	return f, report.NewObservable(o, d.Points, d.Degrees), err
}

// A solution is an epoch with a way to the cofactor of any function of it.
type solution struct {
	*epochs.Epoch
	method   string
	cofactor func(accuracy.Function) (float64, error)
	// ties and held are empty for an epoch that was adjusted before.
	ties, held string
}

func byCofactors(e *epochs.Epoch) *solution {
	return &solution{Epoch: e, method: "cofactors", cofactor: func(f accuracy.Function) (float64, error) { return f.Cofactor(e.Q) }}
}

func byParameters(survey *epochs.Survey, opts adjust.Options) (*solution, error) {
	opts.SkipCofactors = true
	result, err := adjust.Adjust(survey, opts)
	if err != nil {
		return nil, err
	}
	cofactor := func(f accuracy.Function) (float64, error) { return result.Cofactor(f.Derivatives, nil) }
	return &solution{Epoch: result.Epoch, method: "parameters", cofactor: cofactor, ties: result.Ties.String(), held: result.Datum}, nil
}

func byConditions(survey *epochs.Survey, opts adjust.Options) (*solution, error) {
	loops, err := accuracy.AdjustLoops(survey, opts)
	if err != nil {
		return nil, err
	}
	return &solution{Epoch: loops.Epoch, method: "conditions", cofactor: loops.Cofactor, ties: opts.Ties.String()}, nil
}

// Precision returns the value and the mean error of a quantity. With no datum
// chosen it is the file's own. With conditions, a survey is adjusted by them.
func (s Source) Precision(d Derived, choice config.Choice, conditions bool, opts AdjustOptions) (*report.Precision, error) {
	datum, err := Options(orGiven(choice))
	if err != nil {
		return nil, err
	}

	file, err := s.Parse(opts.Reading.Options)
	switch {
	case err != nil:
		return nil, err
	case file.Survey == nil && conditions:
		return nil, fault.Invalidf("%s holds adjusted coordinates; the method of conditions needs the observations", s.Name())
	case file.Survey == nil && opts.Ties > adjust.TiesFree:
		return nil, s.errAdjusted(opts.Ties)
	}

	return fault.Compute(func() (*report.Precision, error) {
		var solved *solution
		switch {
		case file.Survey == nil:
			solved = byCofactors(file.Epoch)
		case conditions:
			solved, err = byConditions(file.Survey, opts.adjustment())
		default:
			solved, err = byParameters(file.Survey, opts.adjustment())
		}
		if err != nil {
			return nil, err
		}

		if file.Survey != nil {
			file.ApplyOffsets(solved.Epoch)
		}

		loaded := &Loaded{Epoch: solved.Epoch, File: file, Source: s}
		return solved.precision(d, datum, nil, loaded.ref())
	})
}

// orGiven leaves a file in its own datum, unless the choice names another or frees a motion.
func orGiven(choice config.Choice) config.Choice {
	if len(choice.Fixed) == 0 && choice.Datum == "" && len(choice.Free) == 0 {
		choice.Datum = string(compare.Given)
	}
	return choice.OrAll()
}

func (s *solution) precision(d Derived, opts compare.Options, stable []string, ref report.EpochRef) (*report.Precision, error) {
	if err := d.Check(); err != nil {
		return nil, err
	}

	f, p, err := d.function(s.Epoch)
	if err != nil {
		return nil, err
	}

	datum, err := findDatum(s.Epoch, opts, stable)
	if err != nil {
		return nil, err
	}

	inDatum, err := f.In(s.Epoch, accuracy.Datum{Fixed: datum.Datum.Fixed, Free: opts.Free})
	if err != nil {
		return nil, err
	}

	q, err := s.cofactor(inDatum)
	if err != nil {
		return nil, err
	}

	p.Set(s.Epoch, f.Value, s.UnitError()*math.Sqrt(q))
	p.Epoch = ref
	p.Method = s.method
	p.Holding = report.NewHolding(datum.Datum, s.ties, s.held)
	p.DatumFree = f.Invariant(s.Epoch, s.Free|opts.Free)
	p.Note(datum.Findings...)
	return p, nil
}

// findDatum resolves the options into the points that hold the datum. It reads nothing of Q.
func findDatum(e *epochs.Epoch, opts compare.Options, stable []string) (*compare.Precision, error) {
	shape := *e
	shape.Q = mat.NewDiagDense(stransform.Offsets(e.Points)[len(e.Points)], nil)
	return compare.InDatum(&shape, opts, stable)
}

// Precision is Source.Precision for an adjusted epoch. stable names the points of the automatic datum.
func Precision(e *epochs.Epoch, ref report.EpochRef, d Derived, opts compare.Options, stable []string) (*report.Precision, error) {
	return fault.Compute(func() (*report.Precision, error) { return byCofactors(e).precision(d, opts, stable, ref) })
}
