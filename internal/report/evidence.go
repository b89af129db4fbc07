package report

import (
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
)

// Evidence is the part of a point's movement that stands out most clearly from its errors.
// The verdict rests on it, and it can be significant when the whole displacement looks like noise.
type Evidence struct {
	Length float64 `json:"length_mm"`
	Sigma  float64 `json:"sigma_mm"`
	// Direction is in words, such as "north-east" or "south and down".
	Direction string `json:"direction"`
	// AgainstStable says that it is taken against the stable points, and so mostly against the
	// nearest of them. Otherwise it is a part of the displacement.
	AgainstStable bool `json:"against_stable"`
}

func newEvidence(e compare.Evidence, axes epochs.Axes) *Evidence {
	if e.Length == 0 {
		return nil
	}
	return &Evidence{Length: e.Length * mm, Sigma: e.Sigma * mm, Direction: directionWords(e.Direction, axes), AgainstStable: e.AgainstStable}
}

var compassPoints = []string{"north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"}

// directionWords names a unit vector to the nearest 45°, in plan and in height.
func directionWords(v [3]float64, axes epochs.Axes) string {
	const step = math.Pi / 4
	compass := compassPoints[int(math.Round(axes.Bearing(v[0], v[1])/step))%len(compassPoints)]
	vertical := either(v[2] > 0, "up", "down")

	switch slope := math.Atan2(math.Abs(v[2]), math.Hypot(v[0], v[1])); math.Round(slope / step) {
	case 0:
		return compass
	case 1:
		return compass + " and " + vertical
	default:
		return vertical
	}
}

const (
	// plainSigmas is how many mean errors a displacement needs for a reader to see that it is one.
	plainSigmas = 3
	// acrossGain is how much clearer than the whole displacement a part must be to count as another direction.
	acrossGain = 1.2
)

// IsPlain reports whether the displacement and its own mean error show a movement.
func (d *Displacement) IsPlain() bool {
	return d.Evidence == nil || d.Total >= plainSigmas*d.TotalError
}

// needsEvidence reports whether a point moved although the other figures in its row seem to deny it.
func (d *Displacement) needsEvidence() bool {
	return d.Significant && d.Evidence != nil && !d.Held() && (!d.IsPlain() || d.Total < *d.Detectable)
}

// Movement returns the size that a verdict of "moved" can stand on: the displacement if that is plain, or else the evidence.
func (d *Displacement) Movement() Evidence {
	if d.IsPlain() {
		return Evidence{Length: d.Total, Sigma: d.TotalError}
	}
	return *d.Evidence
}

// EvidenceWords says which way the evidence points and how it was taken, as in "north, against its neighbours".
func (d *Displacement) EvidenceWords() string {
	e := d.Evidence
	switch {
	case e.AgainstStable:
		return e.Direction + ", against its neighbours"
	case e.Length*d.TotalError > acrossGain*d.Total*e.Sigma:
		return e.Direction + ", across its error ellipse"
	default:
		return e.Direction
	}
}

// PlainDirection says in everyday words which way [Displacement.Movement] points.
func (d *Displacement) PlainDirection(axes string) string {
	switch {
	case d.IsPlain():
		return directionWords([3]float64{orZero(d.DX), orZero(d.DY), orZero(d.DZ)}, epochs.Axes(axes))
	case d.Evidence.AgainstStable:
		return d.EvidenceWords()
	default:
		return d.Evidence.Direction + ", as far as it could be measured"
	}
}

var evidenceColumns = []Column{{"evidence_mm", ""}, {"sevidence_mm", ""}, {"evidence", "Evidence"}}

// evidenceCells show the evidence where it is needed. CSV has it for every point that is tested.
func (d *Displacement) evidenceCells() []Cell {
	e := d.Evidence
	if e == nil {
		return make([]Cell, len(evidenceColumns))
	}

	words := Cell{Exact: d.EvidenceWords()}
	if d.needsEvidence() {
		words.Shown = withError(e.Length, e.Sigma, 2) + " " + words.Exact
	}

	return []Cell{numberCell(e.Length, 2), numberCell(e.Sigma, 2), words}
}

// withError writes "1.20 ± 0.30", with one more decimal if the error would show as zero.
func withError(value, sigma float64, decimals int) string {
	if sigma < math.Pow10(-decimals) {
		decimals++
	}
	return Decimal(value, decimals) + " ± " + Decimal(sigma, decimals)
}
