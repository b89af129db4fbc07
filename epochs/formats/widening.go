package formats

import (
	"cmp"
	"fmt"
	"math"

	"deformation-monitor/internal/prose"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// widening returns what the options ask for. A scale of 1 asks for nothing.
func widening(opts Options) epochs.Widening {
	w := epochs.Widening{Scale: opts.CovarianceScale, CentringMM: opts.CentringMM}
	if w.Scale == 1 {
		w.Scale = 0
	}
	return w
}

// describe words a widening to follow "the variances were".
func describe(w epochs.Widening) string {
	var steps []string
	if w.Scale != 0 {
		steps = append(steps, fmt.Sprintf("multiplied by %g", w.Scale))
	}
	if w.CentringMM != 0 {
		steps = append(steps, fmt.Sprintf("increased by a centring error of %g mm", w.CentringMM))
	}

	return prose.List(steps)
}

// widened is the finding that records a widening, so that it is not applied a second time.
func widened(w epochs.Widening) epochs.Finding {
	finding := epochs.Remarkf("variances-widened", "The file's variances were %s.", describe(w))
	finding.Widening = w
	return finding
}

// remaining splits the wanted steps that an epoch lacks into those that can
// still be taken and those that conflict with what was done. A step cannot be
// undone, since it may have been applied to the observations before their
// adjustment. A scale cannot follow a centring error, which it would multiply too.
func remaining(wanted, done epochs.Widening) (missing, conflicting epochs.Widening) {
	if wanted.Scale != done.Scale {
		if done == (epochs.Widening{}) {
			missing.Scale = wanted.Scale
		} else {
			conflicting.Scale = wanted.Scale
		}
	}

	if wanted.CentringMM != done.CentringMM {
		if done.CentringMM == 0 {
			missing.CentringMM = wanted.CentringMM
		} else {
			conflicting.CentringMM = wanted.CentringMM
		}
	}

	return missing, conflicting
}

// widenEpoch makes the covariance scale·C + centring² in x and y. An exported
// epoch may have had either step already, and gets only what it lacks.
func widenEpoch(e *epochs.Epoch, wanted epochs.Widening) error {
	done := e.Widening()
	missing, conflicting := remaining(wanted, done)
	if conflicting != (epochs.Widening{}) {
		e.Note(epochs.Doubtf("widening-conflict",
			"The variances were not %s as the settings ask, because they had already been %s. To change that, read the original survey file again.",
			describe(conflicting), describe(done)))
	}
	if missing == (epochs.Widening{}) {
		return nil
	}

	// Q is in units of m0². A perfect fit leaves an m0 of zero, and then the a priori one counts.
	centring := missing.CentringMM * precision.MM / cmp.Or(e.UnitError(), e.M0Apriori)
	sigmas := make([]float64, e.Q.SymmetricDim())
	for i, row := range stransform.Offsets(e.Points)[:len(e.Points)] {
		if e.Points[i].Dim.HasPlan() {
			sigmas[row] = centring
			sigmas[row+1] = centring
		}
	}

	q, err := linalg.Widened(e.Q, cmp.Or(missing.Scale, 1), sigmas)
	if err != nil {
		return fmt.Errorf("its variances cannot be %s: %w", describe(missing), err)
	}

	e.Q = q
	e.Note(widened(missing))
	return nil
}

// widenSurvey does the same to each observation, as if its ends were centred anew for it.
func widenSurvey(s *epochs.Survey, wanted epochs.Widening) {
	if wanted == (epochs.Widening{}) {
		return
	}

	scale := cmp.Or(wanted.Scale, 1)
	centring := wanted.CentringMM * precision.MM
	sights := newSights(s)
	var unknown []string

	for k, g := range s.Groups {
		var covariance *linalg.Sym
		if g.Covariance != nil {
			covariance = linalg.Copy(g.Covariance)
			floats.Scale(scale, covariance.Data())
			s.Groups[k].Covariance = covariance
		}

		for i := range g.Observations {
			o := &g.Observations[i]
			added := centring * centring * sights.centringFactor(*o)
			if math.IsNaN(added) || math.IsInf(added, 0) {
				added = 0
				if centring != 0 {
					unknown = append(unknown, o.String())
				}
			}

			if o.Sigma != 0 {
				o.Sigma = math.Sqrt(scale*o.Sigma*o.Sigma + added)
			}
			if covariance != nil {
				covariance.Add(i, i, added)
			}
		}
	}

	s.Note(widened(wanted))
	if len(unknown) > 0 {
		s.Note(epochs.Doubtf("centring-incomplete",
			"No centring error was added where no distance or coordinates give the length of the sight: %s.", prose.List(unknown)))
	}
}

// sights knows roughly how far apart points are.
type sights struct {
	measured map[[2]string]float64
	placed   map[string]epochs.SurveyPoint
}

func newSights(s *epochs.Survey) sights {
	known := sights{measured: map[[2]string]float64{}, placed: map[string]epochs.SurveyPoint{}}
	for _, p := range s.Points {
		known.placed[p.ID] = p
	}

	for _, g := range s.Groups {
		for _, o := range g.Observations {
			if (o.Kind == epochs.Distance || o.Kind == epochs.SlopeDistance) && !o.Planned {
				known.measured[[2]string{o.From, o.To}] = o.Value
				known.measured[[2]string{o.To, o.From}] = o.Value
			}
		}
	}

	return known
}

// length is NaN if it is not known.
func (s sights) length(from, to string) float64 {
	if a, b := s.placed[from], s.placed[to]; a.HasPlan && b.HasPlan {
		return math.Hypot(b.X-a.X, b.Y-a.Y)
	}
	return cmp.Or(s.measured[[2]string{from, to}], math.NaN())
}

// centringFactor is the variance that a unit centring error at each end adds to an observation.
func (s sights) centringFactor(o epochs.Observation) float64 {
	switch o.Kind {
	case epochs.Direction, epochs.Azimuth:
		return 2 / math.Pow(s.length(o.From, o.To), 2)
	case epochs.Angle:
		// The station's share cancels between the two sights as the angle closes.
		a, b := s.length(o.From, o.Back), s.length(o.From, o.To)
		return 2/(a*a) + 2/(b*b) - 2*math.Cos(o.Value)/(a*b)
	case epochs.Distance, epochs.SlopeDistance, epochs.VectorX, epochs.VectorY:
		return 2
	case epochs.CoordinateX, epochs.CoordinateY:
		return 1
	default:
		return 0
	}
}
