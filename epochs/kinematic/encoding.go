package kinematic

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// keptNetwork is a Network as it is encoded.
type keptNetwork struct {
	Options  compare.Options
	Frame    epochs.Epoch
	Span     time.Duration
	Points   []PointTrend
	Verdicts *compare.Result
	Findings epochs.Findings
	// Ends and Cofactors are the later points and the Q of the velocities, then of the overall rates.
	Ends      [2][]epochs.Point
	Cofactors [2]linalg.Kept
}

// MarshalBinary lets a network be kept, for other datums later. Only the same version of this package can read it.
func (n *Network) MarshalBinary() ([]byte, error) {
	kept := keptNetwork{Options: n.opts, Frame: n.frame, Span: n.span, Points: n.points, Verdicts: n.verdicts, Findings: n.findings}
	for k, f := range []field{n.velocities, n.overall} {
		kept.Ends[k] = f.after.Points
		kept.Cofactors[k] = linalg.Keep(f.after.Q)
	}

	var out bytes.Buffer
	err := gob.NewEncoder(&out).Encode(kept)
	return out.Bytes(), err
}

// UnmarshalBinary reads what MarshalBinary wrote.
func (n *Network) UnmarshalBinary(data []byte) error {
	var kept keptNetwork
	err := gob.NewDecoder(bytes.NewReader(data)).Decode(&kept)
	if err != nil {
		return fmt.Errorf("reading a fitted network: %w", err)
	}

	count := len(kept.Frame.Points)
	order := stransform.Offsets(kept.Frame.Points)[count]
	whole := kept.Verdicts != nil && len(kept.Verdicts.Points) == count && len(kept.Points) == count
	for k := range kept.Ends {
		whole = whole && len(kept.Ends[k]) == count
	}
	if !whole {
		return errors.New("reading a fitted network: its parts do not match")
	}

	*n = Network{opts: kept.Options, frame: kept.Frame, span: kept.Span, points: kept.Points, verdicts: kept.Verdicts, findings: kept.Findings}
	for k, f := range []*field{&n.velocities, &n.overall} {
		q, err := kept.Cofactors[k].Restore(order)
		if err != nil {
			return fmt.Errorf("reading a fitted network: %w", err)
		}
		*f = n.fieldTo(kept.Ends[k], q, n.span.Seconds())
	}

	return nil
}
