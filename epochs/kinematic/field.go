package kinematic

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

// field is a vector at every point, as two epochs that differ by it. A field has the same open
// motions as an epoch, so whatever package compare does with displacements holds for it unchanged.
type field struct {
	before, after *epochs.Epoch
	// scale turned the vectors into displacements in metres.
	scale float64
}

// newField takes each point's vector with its own covariance, and their correlation.
func (n *Network) newField(rates []Rate, scale float64, r correlation) field {
	// Each epoch has half of the covariance.
	own := make([]stransform.Block, len(rates))
	moved := slices.Clone(n.frame.Points)
	for i, rate := range rates {
		own[i] = block.Scaled(scale*scale/2, rate.Covariance)
		moved[i].X += scale * rate.Value[0]
		moved[i].Y += scale * rate.Value[1]
		moved[i].Z += scale * rate.Value[2]
	}

	return n.fieldTo(moved, r(own), scale)
}

// fieldTo returns the field from the usual positions to others. Each of its epochs has the covariance q.
func (n *Network) fieldTo(moved []epochs.Point, q mat.Symmetric, scale float64) field {
	before := n.frame
	before.M0Apriori = 1
	before.Q = q
	// A defect says that the common motion of the points is the working datum's, and means nothing.
	before.Quality = &epochs.Quality{Defect: 1}

	after := before
	after.Points = moved
	return field{before: &before, after: &after, scale: scale}
}

// setFields widens the errors of the overall rates until a test with known variances
// is as strict as each point's own test, with its own degrees of freedom.
func (n *Network) setFields(r correlation) {
	level := n.opts.Alpha / float64(len(n.points))
	velocities := make([]Rate, len(n.points))
	overall := make([]Rate, len(n.points))
	for i := range n.points {
		m := n.points[i].Model
		if m == nil {
			continue
		}

		velocities[i] = m.Velocity
		overall[i] = m.Overall
		rank := overall[i].Rank
		widening := stats.Critical(level, rank, m.Noise.DOF) / stats.Critical(level, rank, 0)
		overall[i].Covariance = block.Scaled(widening, overall[i].Covariance)
	}

	n.velocities = n.newField(velocities, n.span.Seconds(), r)
	n.overall = n.newField(overall, n.span.Seconds(), r)
}

// inDatum returns a field's vectors in a datum, each tested alone with its point's degrees of freedom.
func (n *Network) inDatum(f field, opts compare.Options, stable []string) ([]Rate, error) {
	readings, err := compare.Track(f.before, f.after, opts, stable)
	if err != nil {
		return nil, err
	}

	rates := make([]Rate, len(readings))
	for i := range readings {
		d := &readings[i].Displacement
		rates[i] = Rate{
			Value:      block.AddScaled([3]float64{}, 1/f.scale, d.Shift),
			Covariance: block.Scaled(1/(f.scale*f.scale), d.Covariance),
			Test:       Test(d.Test),
		}

		if m := n.points[i].Model; m != nil && d.Rank > 0 {
			rates[i].PValue = stats.PValue(d.Statistic, d.Rank, m.Noise.DOF)
			rates[i].Significant = rates[i].PValue <= opts.Alpha
		}
	}

	return rates, nil
}
