package table

import (
	"cmp"
	"errors"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/limit"
)

func (d *document) survey() (*epochs.Survey, error) {
	var all sets
	for _, b := range d.blocks {
		if b.observations {
			if err := d.readObservations(b, &all); err != nil {
				return nil, err
			}
		}
	}

	books, err := d.readBooks()
	if err != nil {
		return nil, err
	}

	setups := all.setups()
	groups, reduction, err := d.reduceFaces(setups)
	if err != nil {
		return nil, err
	}

	s := &epochs.Survey{Time: d.time, Description: d.description, Axes: cmp.Or(d.axes, "ne"), M0Apriori: 1, Groups: groups}
	s.Points = declare(append(slices.Concat(setups...), rowsOf(books.Groups)...))
	d.addBooks(s, books)
	reduction.Complete(s, d.gon)

	if err := d.addPoints(s, SurveyPoints{Provisional: d.provisional}); err != nil {
		return nil, err
	}

	if len(s.Points) == 0 {
		return nil, errors.New("there are no rows of data under its headings")
	}

	d.noteIgnoredSheets()
	s.Note(d.allFindings()...)
	return s, nil
}

func (d *document) noteIgnoredSheets() {
	for _, s := range d.others {
		d.note(epochs.Remarkf("sheet-ignored", "Sheet %q has no headings that are understood, and was ignored.", s.name))
	}
}

func (d *document) readObservations(b *block, all *sets) error {
	if b.has(value) && !b.has(kind) {
		return b.header.errorf("a column of values needs a column \"type\" that says what each is")
	}

	plan, signs, err := d.planFields(b, fieldOf(epochs.VectorX), fieldOf(epochs.VectorY), vectorNorth, vectorEast)
	if err != nil {
		return err
	}

	d.findLineLengths(b)
	station := ""
	names := limit.Names{}
	for _, r := range b.rows {
		// A field book names each station once.
		station = cmp.Or(b.text(r, from), station)
		base := epochs.Observation{From: station, To: b.text(r, to), Line: r.line}
		if err := names.Add(base.From, base.To); err != nil {
			return r.errorf("%w", err)
		}

		if err := b.readHeights(r, &base, all.last); err != nil {
			return err
		}
		all.last = base

		found, err := d.readRow(b, r, base, plan, signs)
		if err != nil {
			return err
		}

		if err := d.correct(b, r, found); err != nil {
			return err
		}

		d.noteBlankHeights(b, r, found)
		if len(found) == 0 && (base.To != "" || b.text(r, from) == "") {
			d.skipped = append(d.skipped, r.place())
		}

		all.add(b.text(r, set), b.newRow(r, d.dropDerived(found)))
		if all.count > limit.Observations {
			return r.errorf("%w", limit.ErrObservations)
		}
	}

	return b.checkVerticals()
}

// readHeights sets the instrument's and the target's height. A row that repeats
// neither the station nor its height has that of the row above.
func (b *block) readHeights(r row, o *epochs.Observation, above epochs.Observation) (err error) {
	o.FromHeight, _, err = b.length(r, fromHeight)
	if err != nil {
		return err
	}

	continues := b.text(r, from) == "" && above.From == o.From
	if continues && r.at(b.find(fromHeight, false)) == "" {
		o.FromHeight = above.FromHeight
	}

	o.ToHeight, _, err = b.length(r, toHeight)
	return err
}

// noteBlankHeights keeps the rows in which an empty height may have meant "as above", not zero.
func (d *document) noteBlankHeights(b *block, r row, sight []epochs.Observation) {
	i := slices.IndexFunc(sight, func(o epochs.Observation) bool { return o.Kind == epochs.SlopeDistance || o.Kind == epochs.ZenithAngle })
	if i < 0 {
		return
	}

	o := sight[i]
	above := d.lastSight
	blankTarget := o.ToHeight == 0 && b.text(r, toHeight) == "" && above.ToHeight != 0
	blankInstrument := o.FromHeight == 0 && b.text(r, fromHeight) == "" && above.FromHeight != 0 && above.From == o.From
	if blankTarget || blankInstrument {
		d.blankHeights = append(d.blankHeights, r.place())
		return
	}

	d.lastSight = o
}

// readRow returns a row's observations, in the order of their kinds.
func (d *document) readRow(b *block, r row, base epochs.Observation, plan [2]field, signs [2]float64) (found []epochs.Observation, err error) {
	for _, i := range b.readingColumns() {
		o := base
		f := b.columns[i].field
		sign := 1.0
		if f == kind {
			if r.at(i) == "" && r.at(b.find(value, false)) == "" {
				continue
			}

			f = observationWords[b.kindName(r)]
			if f < measured {
				return nil, r.errorf("the type %.40q is not known: use direction, angle, azimuth, distance, slope distance, zenith angle, dh, dx, dy or dz", r.at(i))
			}

			i = b.find(value, false)
			o.Planned = !b.has(value)
		}

		if r.at(i) == "" && !o.Planned {
			continue
		}

		o.Kind = epochs.Kind(f - measured)
		if axis := slices.Index(plan[:], f); axis >= 0 {
			o.Kind = epochs.VectorX + epochs.Kind(axis)
			sign = signs[axis]
		}

		if err := d.readValue(b, r, i, f, &o); err != nil {
			return nil, err
		}

		o.Value *= sign
		found = append(found, o)
	}

	slices.SortStableFunc(found, func(a, b epochs.Observation) int { return cmp.Compare(a.Kind, b.Kind) })
	return found, nil
}

// kindName is the key of a row's type.
func (b *block) kindName(r row) string { return observationWords.key(b.text(r, kind)) }

// readingColumns lists the columns that each give an observation: one for each kind, and the column of types.
func (b *block) readingColumns() (indexes []int) {
	for i, c := range b.columns {
		if c.field == kind || (c.holdsValues() && c.field != value) {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// dropDerived leaves out what an instrument computes from a slope distance and
// a zenith angle, which would count the same measurement twice.
func (d *document) dropDerived(sight []epochs.Observation) []epochs.Observation {
	is := func(kinds ...epochs.Kind) func(epochs.Observation) bool {
		return func(o epochs.Observation) bool { return slices.Contains(kinds, o.Kind) }
	}

	derived := is(epochs.Distance, epochs.HeightDifference, epochs.VectorX, epochs.VectorY, epochs.VectorZ)
	polar := slices.ContainsFunc(sight, is(epochs.SlopeDistance)) && slices.ContainsFunc(sight, is(epochs.ZenithAngle))
	if polar && slices.ContainsFunc(sight, derived) {
		d.note(epochs.Remarkf("derived-values-left-out",
			"Horizontal distances and differences of height or position were left out where the same row has the slope distance and the zenith angle that they come from."))
		return slices.DeleteFunc(sight, derived)
	}

	return sight
}
