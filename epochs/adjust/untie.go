package adjust

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
)

// untie prepares a free adjustment. If that would fail, or lose a quarter of
// the new coordinates, it keeps as few of the ties as will do.
func untie(net *network.Network) (*adjustment, error) {
	if !net.HasRelative() {
		releaseObserved(net)
		return prepare(net, TiesFree)
	}

	attempt := func(ties Ties, released ...network.Aspect) (a *adjustment, kept int, err error) {
		trial := net.Clone()
		setRoles(trial, epochs.Adjusted, released...)
		a, err = prepare(trial, ties)
		if err != nil {
			return nil, -1, err
		}

		// A figure with no more coordinates than open motions has no shape, as two points joined by a direction.
		if _, used := trial.Coordinates(); len(used) > a.system.Defect {
			kept = newCoordinates(trial)
		}

		return a, kept, nil
	}

	free, keptFree, freeErr := attempt(TiesFree, network.Plan, network.Height)
	if keepsMost(keptFree, newCoordinates(net)) {
		return free, nil
	}

	tied, keptTied, err := attempt(TiesGiven)
	if err != nil || keepsMost(keptFree, keptTied) || keptFree == keptTied {
		return free, freeErr
	}

	// It may be enough to hold the heights alone, or the positions alone.
	held := "coordinates"
	for _, aspect := range network.Aspects {
		if !slices.ContainsFunc(tied.net.Points, func(p network.Point) bool { return p.Tie[aspect] && p.Uses(aspect) }) {
			continue
		}
		if partly, kept, _ := attempt(TiesGiven, aspect); kept >= keptTied {
			tied = partly
			held = aspect.Other().String() + "s"
			break
		}
	}

	tied.findings.Add(epochs.Doubtf("ties-kept", "The observations do not hold this network together without its tie points, "+
		"so it is not adjusted free: their given %s are used and cannot be tested, and a movement of theirs shows in the other points.", held))
	return tied, nil
}

// keepsMost reports whether less than a quarter of all the coordinates is lost.
func keepsMost(kept, all int) bool { return 4*kept > 3*all }

// strayDistance, in metres, is more than a tie point is likely to have moved.
// Beyond it a wrong name or coordinate is the likelier cause.
const strayDistance = 0.25

// strayTies warns of tie points that were let go and have ended far from their given coordinates.
func (a *adjustment) strayTies() epochs.Findings {
	if a.ties != TiesFree {
		return nil
	}

	var stray []int
	furthest := 0.0
	for p, point := range a.net.Points {
		var offset [3]float64
		for axis := range offset {
			if aspect := network.AspectOf(axis); point.Tie[aspect] && point.Uses(aspect) {
				offset[axis] = point.At[axis] - point.Given[axis]
			}
		}

		if distance := floats.Norm(offset[:], 2); distance > strayDistance {
			stray = append(stray, p)
			furthest = max(furthest, distance)
		}
	}

	if len(stray) == 0 {
		return nil
	}

	return epochs.Findings{epochs.Doubtf("ties-far-off",
		"The observations put %s up to %.2f m from the given coordinates: check the names and the coordinates.",
		a.net.Name(stray), furthest)}
}

// newCoordinates counts the positions and heights that take part and are not ties.
func newCoordinates(net *network.Network) (count int) {
	for _, p := range net.Points {
		for _, aspect := range network.Aspects {
			if p.Uses(aspect) && !p.Tie[aspect] {
				count++
			}
		}
	}
	return count
}
