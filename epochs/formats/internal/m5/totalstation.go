package m5

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/draft"
	"deformation-monitor/epochs/formats/internal/faces"
	"deformation-monitor/epochs/formats/internal/limit"
	"deformation-monitor/epochs/formats/internal/measure"
)

// The settings in a total station's header.
const (
	systemKind     = "05"
	codeColumnKind = "21"
	nameColumnKind = "22"

	// yNorthSystem has Y to the north. The others have X, or N.
	yNorthSystem = 2
	codeLength   = 5
	nameLength   = 12
	// stationCode marks the record of a station.
	stationCode = "S"
)

// setsUp matches the names of the programs that set up a station: on a known point, or by resection.
var setsUp = regexp.MustCompile(`(?i)^\s*(?:kn|un|bek|fr|free|ecc|exz)[a-z]*[ .-]*stat|^\s*resect`)

// A setup is the sights from one station.
type setup struct {
	faces.Setup
	position draft.Position
}

// A totalStation sorts records into set-ups, and keeps the settings that are in force.
type totalStation struct {
	setups []*setup
	// pending holds the sights of a station that is being set up, which come before its record.
	pending *setup
	// turn brings the pending directions onto the orientation of the sights that follow.
	turn float64

	codeColumn, nameColumn         int
	yNorth, gon                    bool
	instrumentHeight, targetHeight float64
	// eccentricity applies to the next sight.
	eccentricity value
	// lastTarget is that of the record before, if it was a sight.
	lastTarget string

	// listed holds the first coordinates that the file gives for each point.
	listed []listedPoint
	places map[string]int
	// These hold line numbers.
	ownName, discarded, eccentric []int
}

type listedPoint struct {
	name     string
	position draft.Position
	line     int
}

func readTotalStation(records []record, s *draft.Survey) error {
	t := totalStation{codeColumn: 10, nameColumn: textLength - nameLength, places: map[string]int{}}
	names := limit.Names{}
	for _, r := range records {
		if r.discarded {
			t.discarded = append(t.discarded, r.line)
			continue
		}

		t.takeSettings(r)
		if r.isText || !r.has("Hz", "Y", "X", "N", "E", "Z") {
			continue
		}

		name := t.name(r)
		if err := cmp.Or(epochs.ValidateName(name), names.Add(name)); err != nil {
			return r.errorf("%w", err)
		}
		if err := t.takePoint(r, name); err != nil {
			return err
		}
	}

	t.endSettingUp()
	t.addTo(s)
	return nil
}

func (r record) isSight() bool { return r.has("Hz") }

func (t *totalStation) name(r record) string {
	if words := strings.Fields(r.text); !r.isAligned() && len(words) > 0 {
		return words[len(words)-1]
	}
	return r.field(t.nameColumn, nameLength)
}

// isStation tells a station's record from the coordinates of a point that has the same code.
func (t *totalStation) isStation(r record, name string) bool {
	code := r.field(t.codeColumn, codeLength)
	if words := strings.Fields(r.text); code != stationCode && len(words) == 2 && words[1] == name {
		code = words[0]
	}
	return code == stationCode && (name != t.lastTarget || t.pending != nil)
}

func (t *totalStation) takeSettings(r record) {
	if r.isText && setsUp.MatchString(r.text) {
		t.endSettingUp()
		t.pending = &setup{position: draft.Nowhere()}
		t.turn = 0
	}

	for _, v := range r.values {
		column := int(max(1, min(v.number, textLength))) - 1
		switch {
		case v.kind == "ih":
			t.instrumentHeight = v.number
		case v.kind == "th":
			t.targetHeight = v.number
		case v.kind == "Om":
			t.turn = v.number
		case v.kind == "Hz":
			t.gon = v.unit == "gon" || v.unit == "grd"
		case v.kind == systemKind:
			t.yNorth = v.number == yNorthSystem
		case v.kind == codeColumnKind:
			t.codeColumn = column
		case v.kind == nameColumnKind:
			t.nameColumn = column
		case slices.Contains(eccentricKinds, v.kind):
			t.eccentricity = v
		}
	}
}

func (t *totalStation) takePoint(r record, name string) error {
	if r.isSight() {
		t.lastTarget = name
		return t.takeSight(r, name)
	}

	position := draft.Position{r.value("X", "N"), r.value("Y", "E"), r.value("Z")}
	if t.yNorth && r.has("X") {
		position[0], position[1] = position[1], position[0]
	}

	if _, seen := t.places[name]; !seen {
		t.places[name] = len(t.listed)
		t.listed = append(t.listed, listedPoint{name, position, r.line})
	}

	if t.isStation(r, name) && position.HasPlan() {
		t.takeStation(name, position)
	}

	t.lastTarget = ""
	return nil
}

func (t *totalStation) takeStation(name string, position draft.Position) {
	if t.pending == nil || t.pending.Station != "" {
		t.endSettingUp()
		t.pending = &setup{}
		t.turn = 0
	}

	t.pending.Station = name
	t.pending.position = position
}

// endSettingUp makes the pending set-up the current one. Its orientation may be recorded before or after its station.
func (t *totalStation) endSettingUp() {
	if t.pending == nil {
		return
	}

	for i := range t.pending.Sights {
		s := &t.pending.Sights[i]
		s.Direction = measure.OnCircle(s.Direction + t.turn)
		s.Target = t.knownAs(s.Target)

		// The heights are entered only after a backsight that just orients the circle.
		if !measure.Known(s.Horizontal) {
			s.Zenith = math.NaN()
		}
	}

	t.setups = append(t.setups, t.pending)
	t.pending = nil
}

// knownAs returns the name of an earlier station that has a backsight's coordinates, or else its own.
func (t *totalStation) knownAs(backsight string) string {
	const samePlace = 0.002 // m, for coordinates that were rounded and typed in again

	i, listed := t.places[backsight]
	if !listed {
		return backsight
	}

	// Only the latest few are searched, since a backsight is seldom further back.
	const searched = 100
	for _, u := range t.setups[max(0, len(t.setups)-searched):] {
		if u.position.Distance(t.listed[i].position) < samePlace && u.position.Distance(t.pending.position) > samePlace {
			return u.Station
		}
	}

	return backsight
}

func (t *totalStation) takeSight(r record, name string) error {
	s, err := newSight(r, name)
	if err != nil {
		return err
	}

	s.FromHeight = t.instrumentHeight
	s.TargetHeight = t.targetHeight
	if t.eccentricity.number != 0 {
		if err := centre(&s, t.eccentricity); err != nil {
			return r.errorf("%w", err)
		}
		t.eccentric = append(t.eccentric, r.line)
	}
	t.eccentricity = value{}

	if t.pending != nil && t.pending.Station == "" {
		t.pending.Sights = append(t.pending.Sights, s)
		return nil
	}

	t.endSettingUp()
	if len(t.setups) == 0 {
		t.setups = append(t.setups, &setup{position: draft.Nowhere()})
	}

	u := t.setups[len(t.setups)-1]
	u.Sights = append(u.Sights, s)
	return nil
}
