package compare

import (
	"fmt"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// datumOn returns the transformation for points named as fixed: two are a pair.
func datumOn(points []epochs.Point, open stransform.Motions, fixed []int) (*stransform.Transform, error) {
	if len(fixed) == 2 {
		return stransform.Pair(points, open, fixed[0], fixed[1])
	}
	return stransform.Set(points, open, fixed)
}

// namedDatum returns the datum that the options spell out. For Auto it is that
// of all points, which shows early whether there are enough of them.
func (p *pairing) namedDatum() (*stransform.Transform, DatumUsed, error) {
	switch p.Datum {
	case Given:
		return nil, DatumUsed{Kind: Given, Held: "nothing: the coordinates are taken as delivered"}, nil
	case Fixed:
		fixed, err := p.find(p.Fixed)
		if err != nil {
			return nil, DatumUsed{}, err
		}

		datum, err := datumOn(p.before.points, p.open, fixed)
		if err != nil {
			return nil, DatumUsed{}, err
		}

		return datum, DatumUsed{Kind: Fixed, Fixed: p.Fixed, Free: datum.Free(), Held: datum.Held(), Basis: BySettings}, nil
	default:
		datum, used, err := p.setDatum(p.Datum, p.all())
		if err != nil {
			err = fmt.Errorf("too few common points: %w", err)
		}
		return datum, used, err
	}
}

// testableDatum is namedDatum, provided that it leaves something to compare.
func (p *pairing) testableDatum() (*stransform.Transform, DatumUsed, error) {
	datum, used, err := p.namedDatum()
	if datum != nil && datum.Defect() >= p.offsets[len(p.before.points)] {
		err = fmt.Errorf("too few common points: the datum takes up all of %s, and leaves nothing to test", prose.List(p.names(p.all())))
	}
	return datum, used, err
}

func (p *pairing) setDatum(kind Datum, points []int) (*stransform.Transform, DatumUsed, error) {
	datum, err := stransform.Set(p.before.points, p.open, points)
	if err != nil {
		return nil, DatumUsed{}, err
	}
	return datum, DatumUsed{Kind: kind, Fixed: p.names(points), Free: datum.Free(), Held: datum.Held()}, nil
}

// among returns the indices of those named points that are common to both epochs.
func (p *pairing) among(ids []string) (present []int) {
	named := make(map[string]bool, len(ids))
	for _, id := range ids {
		named[id] = true
	}

	for i, point := range p.before.points {
		if named[point.ID] {
			present = append(present, i)
		}
	}
	return present
}
