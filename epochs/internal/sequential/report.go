package sequential

import (
	"math"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/epochs/internal/series"
	"deformation-monitor/stransform"
)

// Report is what the record shows in one epoch.
type Report struct {
	// Waits says that the site's single readings cannot be believed, and that the next epoch comes soon.
	Waits bool
	// Copies counts the latest epochs in a row, with this one, that only repeated the one before. Nothing is learned from them.
	Copies int
	// Points has a Status for each of the epoch's shifts.
	Points []Status
}

// Status is what the record shows of one point.
type Status struct {
	// Followed is false, and all else is zero, if the shift does not continue the point's record.
	Followed bool
	// Believable says that a test of this epoch against the zero alone can be taken at its word: the record gives
	// no reason to doubt its errors, or the shift is beyond any wild reading.
	Believable bool
	// Jumped says that the latest reading may be wild, and Unheard that it is twice as wild as any that the site has had.
	Jumped, Unheard bool

	// Moved says that the point has lastingly left its zero, and Together that most of that is shared by all points.
	Moved, Together bool
	// Shift is the mean of the latest Readings that show it, with its Covariance.
	Shift      [3]float64
	Covariance stransform.Block
	Readings   int
	// Recent is the mean shift from the baseline in the last few readings, and Stirs says that they hint at a movement.
	Recent [3]float64
	Stirs  bool

	// Explained says that seasons and loads account for all of its shift.
	Explained bool
	// Departure is nil unless it has left the course that they give.
	Departure *Departure
	// Surge is nil unless it is speeding up.
	Surge *series.Surge
}

const (
	// agreeingShare is how much of a movement against the neighbours must show in the
	// datum too. Otherwise it is the neighbours that have moved.
	agreeingShare = 0.5
	// recentReadings make the Recent shift.
	recentReadings = 3
	// stirring is the p-value from which the latest readings hint at a movement.
	stirring = 0.01
	// A record of fewer than youngReadings cannot overrule a test of two epochs.
	youngReadings = 20
	// plainForm is the square of ten errors, which no tail of real noise reaches but by a wild reading.
	plainForm = 100
)

func (u *update) report() Report {
	report := Report{Waits: u.waits(), Copies: u.Copies, Points: make([]Status, len(u.Shifts))}

	confirm := 1
	if report.Waits {
		confirm = 2
	}

	level := u.Alpha / float64(len(u.readings))
	departure := min(u.Interval/falseDepartureDays, mostDepartureAlpha) / float64(len(u.readings))
	o := occasion{time: u.Time, movement: level, departure: departure, hasLoads: len(u.Epoch.Loads) > 0}
	o.patient = u.Untidy() || (u.frequent() && !o.hasLoads)

	terms := u.termsAt(u.Time, u.Epoch.Loads)
	for _, r := range u.readings {
		r.Datum.judge(level, confirm)
		r.Local.judge(level, confirm)

		s := r.status()
		u.weighLatest(&r.Datum, &r.Local, &s)

		// While a load is not known, or nothing new is measured, the last verdict stands.
		if terms != nil && u.Copies == 0 {
			o.noise = r.Datum.noise[0]
			r.Course.follow(lesson{Day: r.day, Shift: r.Datum.Held.X, Terms: terms}, o)
		}
		s.Explained = r.Course.Explained
		if r.Course.Told {
			s.Departure = r.Course.Departure
		}

		r.followSurge(r.Datum.pValue(r.Datum.Held) <= calm && !s.Explained)
		s.Surge = r.Surge
		report.Points[r.index] = s
	}

	return report
}

// weighLatest says how far the latest reading can be believed by itself.
func (u *update) weighLatest(datum, local *track, s *Status) {
	shift, errors := datum.fromZero(datum.Held)
	obvious := errors.form(shift) > plainForm

	switch {
	case u.waits():
		s.Believable = obvious && block.Length(shift) > wildReach
	case u.onTrial():
		s.Believable = obvious
	default:
		s.Believable = obvious || datum.Count < youngReadings || datum.asStated()
	}

	s.Jumped = u.waits() && (u.Roughness > 1 || local.jumped() || datum.jumped())
	s.Unheard = block.Length(minus(datum.Held.X, datum.last().X)) > 2*u.Wildest
}

func (p *point) status() Status {
	earlier, _ := p.Datum.History.latest(recentReadings - 1)
	recent := earlier.join(p.Datum.Held)
	s := Status{Followed: true, Recent: recent.X, Stirs: p.Datum.pValue(recent) <= stirring}

	shown := &p.Datum
	switch {
	case p.Datum.Found.Count > 0:
		s.Together = p.Local.Found.Count == 0 && !p.Local.shows(p.Datum.Found)
	case p.Local.Found.Count > 0 && p.agreesWithDatum():
		shown = &p.Local
	default:
		p.Agreed = false
		return s
	}

	s.Moved = true
	s.Shift = shown.Found.X
	s.Covariance = shown.covarianceFromZero(shown.Found)
	s.Readings = shown.Found.Count
	return s
}

// agreesWithDatum needs to hold only once for each movement, since the datum is the noisier of the two.
func (p *point) agreesWithDatum() bool {
	p.Agreed = p.Agreed || p.Datum.shows(p.Local.Found)
	return p.Agreed
}

// shows reports whether the track has most of a movement that the point's other track found.
func (t *track) shows(found run) bool {
	earlier, _ := t.History.latest(found.Count - 1)
	shift, errors := t.fromZero(earlier.join(t.Held))
	return errors.share(shift, found.X) >= agreeingShare
}

// chanceExcess returns how many times the stated variance a track's own can seem by chance: three mean errors of a variance.
func (t *track) chanceExcess() float64 { return 1 + 3*math.Sqrt(2/float64(t.dof())) }

func (t *track) asStated() bool {
	return excess(t.ofMean(1, octaveOf(t.Count)), t.stated, t.chanceExcess()) == stransform.Block{}
}

// Excess returns the covariance of one reading's error of measuring beyond the stated one, for the
// points that have any. The errors that all points share are in it only if asked for, since a datum takes them out.
func (m *Monitor) Excess(shared bool) map[string]stransform.Block {
	m.workOutNoise()

	all := map[string]stransform.Block{}
	for k, p := range m.Points {
		// The record with all three coordinates speaks for a point that has several.
		if k.Dim != stransform.Spatial && m.Points[key{k.ID, stransform.Spatial}] != nil {
			continue
		}

		t := &p.Local
		if shared {
			t = &p.Datum
		}

		times := t.chanceExcess()
		if m.Untidy() {
			times = 1
		}

		if beyond := excess(t.ofReading(), t.stated, times); beyond != (stransform.Block{}) {
			all[k.ID] = blend(1, all[k.ID], 1, beyond)
		}
	}
	return all
}

// Velocity is the slope of a straight line through a point's latest readings, in metres a day.
type Velocity struct {
	Value      [3]float64
	Covariance stransform.Block
	// DOF are the degrees of freedom of the noise if it was learned, and zero if it is as stated.
	DOF int
	// Since is the time of the first of those readings, and All says that it is the point's zero.
	Since time.Time
	All   bool
}

// Velocity fits the latest reading of a point that the last Update followed, and at least so many before it.
func (m *Monitor) Velocity(of epochs.Point, back int) Velocity {
	p := m.Points[keyOf(of)]
	t := &p.Datum
	earlier, rest := t.History.latest(back)
	sum := earlier.join(t.Held)

	// A slope feels the noise in means of as many readings. This is the white noise that would give as much.
	noise, dof := t.stated, 0
	if !t.asStated() {
		dof = t.dof()
		j := min(octaveOf(sum.Count), octaves-1)
		noise = atLeast(block.Scaled(float64(max(1<<j, sum.Count/2)), t.noise[j]), t.noise[0])
	}

	return Velocity{
		Value:      block.AddScaled([3]float64{}, 1/sum.TT, sum.TX),
		Covariance: block.Scaled(1/sum.TT, noise),
		DOF:        dof,
		Since:      p.timeOf(sum.Start),
		All:        len(rest) == 0,
	}
}
