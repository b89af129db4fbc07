package gsi

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"deformation-monitor/epochs"
)

// reduction turns set-ups into observations, and gathers the findings about them.
type reduction struct {
	*reader
	faces map[epochs.Kind][]faceDifference
	// visits counts the set-ups on each point, and those that sight it.
	visits map[string]int
	// taped says that some zenith angle bears the error of a height.
	taped bool
	// These hold line numbers.
	strays, resets, scattered, singleFace, noHeight []int
}

type faceDifference struct {
	value float64
	line  int
}

func (r *reader) readTotalStation() error {
	if !slices.ContainsFunc(r.blocks, block.isSight) {
		return nil
	}

	setups, err := r.readSetups()
	if err != nil {
		return err
	}

	d := reduction{reader: r, faces: map[epochs.Kind][]faceDifference{}, visits: countVisits(setups)}
	for _, u := range setups {
		d.clean(u)
		u.group = d.reduce(u)
		r.addGroup(u.group)
	}

	d.report()
	r.checkHeights(setups)
	if !r.holdSeparateSetups(setups) {
		r.placeFirstSetup(setups)
	}

	return nil
}

// clean leaves a set-up's sights on one orientation, and each name with one place.
func (d *reduction) clean(u *setup) {
	dropStrays := func(q quantity) {
		var lines []int
		u.sights, lines = q.withoutStrays(u.sights)
		d.strays = append(d.strays, lines...)
	}

	findFaces(u.sights)
	dropStrays(horizontals)
	dropStrays(zeniths)
	d.resets = append(d.resets, alignSets(u.sights)...)
	dropStrays(directions)

	if len(u.sights) > 0 && !known(u.sights[0].fromHeight) && known(u.sights[0].zenith) {
		d.noHeight = append(d.noHeight, u.sights[0].line)
	}
}

// reduce gives one observation for each quantity and target of a set-up.
func (d *reduction) reduce(u *setup) epochs.Group {
	lengths := map[string]float64{}
	for _, s := range u.sights {
		if length := knownOr(s.slope, s.horizontal); known(length) {
			lengths[s.target] = length
		}
	}

	var group epochs.Group
	for _, q := range []quantity{directions, zeniths, slopes, horizontalsOnly, rises} {
		all := q.gather(u.sights)
		usual := d.noteFaces(all)
		for _, s := range all {
			first := s.sights[0]
			o := epochs.Observation{
				Kind: q.kind, From: u.station, To: first.target, Line: first.line,
				Value: s.reduced(usual), Sigma: d.sigma(q.kind, lengths[first.target]),
			}

			if !q.betweenMarks {
				o.FromHeight = knownOr(first.fromHeight, 0)
				o.ToHeight = first.targetHeight
			}

			if q.kind.Angular() {
				o.Value = onCircle(o.Value)
				if !known(s.faceDifference()) {
					o.Sigma *= math.Sqrt2
					d.singleFace = append(d.singleFace, first.line)
				}
			}

			d.noteScatter(s, o.Sigma)
			o.Sigma = math.Hypot(o.Sigma, d.tapeError(o, lengths[o.To]))
			group.Observations = append(group.Observations, o)
		}
	}

	return group
}

// noteFaces records the face differences of a set-up, and returns their mean for angles.
func (d *reduction) noteFaces(all []series) float64 {
	var values []float64
	for _, s := range all {
		if v := s.faceDifference(); known(v) {
			d.faces[s.kind] = append(d.faces[s.kind], faceDifference{v, s.sights[0].line})
			values = append(values, v)
		}
	}

	if len(values) == 0 || !all[0].kind.Angular() {
		return 0
	}

	return stat.Mean(values, nil)
}

// scatterSigmas is how many standard deviations a reading may lie from the median of
// its repeats. It is wide, to catch blunders even where the stated precision is hopeful.
const scatterSigmas = 10

func (d *reduction) noteScatter(s series, sigma float64) {
	for face := range 2 {
		if one := s.inFace(face); len(one.sights) > 1 {
			centre := median(one.values(), s.minus)
			d.scattered = append(d.scattered, one.beyond(centre, scatterSigmas*sigma)...)
		}
	}
}

func (d *reduction) report() {
	d.assume(epochs.Direction, epochs.ZenithAngle, epochs.SlopeDistance)
	if d.taped {
		d.survey.Note(epochs.Remarkf("heights-taped",
			"Instrument and target heights over %g m are taken as measured to %g mm, which adds to the zenith angles' errors.",
			tripodHeight, 1000*tapeSigma))
	}

	d.reportFaces()
	d.remarkOnLines(d.singleFace, "single-face", "Angles read in one face only (%s) have √2 times the standard deviation.")
	d.remarkOnLines(d.noHeight, "no-instrument-height",
		"No instrument height is given for the sights from %s; the station is taken to be the instrument's own centre.")
	d.remarkOnLines(d.resets, "circle-reset",
		"The horizontal circle was re-set between sets (%s); the sets are turned onto the first.")
	d.doubtLines(d.strays, "stray-sights",
		"Sights far from the others of the same name are left out (%s): a wrong target, a name used twice, or a missing station record.")
	d.doubtLines(d.scattered, "readings-scattered",
		"Readings that differ from their repeats by over ten standard deviations are kept in the means; check %s.")
}

func (d *reduction) reportFaces() {
	var parts []string
	for _, kind := range []epochs.Kind{epochs.Direction, epochs.ZenithAngle, epochs.SlopeDistance, epochs.Distance} {
		all := d.faces[kind]
		if len(all) == 0 {
			continue
		}

		mean := 0.0
		largest := all[0]
		for _, f := range all {
			mean += f.value / float64(len(all))
			if math.Abs(f.value) > math.Abs(largest.value) {
				largest = f
			}
		}

		show := d.smallAngle
		if !kind.Angular() {
			show = func(v float64) string { return fmt.Sprintf("%.1f mm", 1000*v) }
		}

		parts = append(parts, fmt.Sprintf("%ss %s on average and at most %s (line %d)", kind, show(mean), show(largest.value), largest.line))
	}

	if len(parts) > 0 {
		d.survey.Note(epochs.Remarkf("face-differences",
			"Face differences, face one minus face two: %s.", strings.Join(parts, "; ")))
	}
}
