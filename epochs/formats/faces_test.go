package formats_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/reference"
)

const (
	gon       = math.Pi / 200
	arcSecond = math.Pi / 648000
)

// A shot is one simulated pointing, as the instrument shows it in gon and metres.
type shot struct {
	station, target          string
	face                     int
	direction, zenith, slope float64
}

// A crew simulates an instrument with collimation and index errors of 8″.
type crew struct {
	random *rand.Rand
	// noise is 1 for an instrument of the default precision.
	noise float64
	// at places a target at the time of a round.
	at func(id string, round int) [3]float64
}

var prisms = []string{"A", "B", "C", "D", "E", "F", "G", "H", "I", "J"}

// standing places the prisms around the stations S and T.
func standing(id string, _ int) [3]float64 {
	i := float64(slices.Index(prisms, id))
	if i < 0 {
		return map[string][3]float64{"T": {30, -20, 2}}[id]
	}

	sin, cos := math.Sincos(0.6 * i)
	return [3]float64{(90 + 9*i) * cos, (90 + 9*i) * sin, 2*i - 6}
}

// sinking lets D sink by a step for each round.
func sinking(step float64) func(string, int) [3]float64 {
	return func(id string, round int) [3]float64 {
		p := standing(id, 0)
		if id == "D" {
			p[2] -= step * float64(round)
		}
		return p
	}
}

func newCrew(seed uint64, noise float64, at func(string, int) [3]float64) crew {
	return crew{rand.New(rand.NewPCG(seed, 1)), noise, at}
}

// rounds reads all prisms once for each face that is listed.
func (c crew) rounds(station string, firstRound int, faces ...int) (shots []shot) {
	from := standing(station, 0)
	for round, face := range faces {
		for _, id := range prisms {
			to := c.at(id, firstRound+round)
			north, east, up := to[0]-from[0], to[1]-from[1], to[2]-from[2]
			angleError := func() float64 {
				return arcSecond * (8*float64(3-2*face) + c.noise*math.Sqrt2*c.random.NormFloat64())
			}

			s := shot{station: station, target: id, face: face}
			s.direction = math.Mod((math.Atan2(east, north)+angleError())/gon+float64(200+200*face), 400)
			s.zenith = (math.Atan2(math.Hypot(north, east), up) + angleError()) / gon
			s.slope = math.Sqrt(north*north+east*east+up*up) + c.noise*0.001*c.random.NormFloat64()
			if face == 2 {
				s.zenith = 400 - s.zenith
			}
			shots = append(shots, s)
		}
	}

	return shots
}

func lines(head string, shots []shot, line func(shot) string) string {
	for _, s := range shots {
		head += line(s) + "\n"
	}
	return head
}

func asTable(shots []shot) string {
	return lines("from,to,hz [gon],v [gon],sd\n", shots, func(s shot) string {
		return fmt.Sprintf("%s,%s,%.5f,%.5f,%.4f", s.station, s.target, s.direction, s.zenith, s.slope)
	})
}

// writers give one station's shots in each format that has faces.
var writers = map[string]func([]shot) string{
	"table": asTable,
	"a value to a row": func(shots []shot) string {
		return lines("from,to,type,value [gon/m]\n", shots, func(s shot) string {
			return fmt.Sprintf("S,%[1]s,hz,%.5[2]f\nS,%[1]s,v,%.5[3]f\nS,%[1]s,sd,%.4[4]f", s.target, s.direction, s.zenith, s.slope)
		})
	},
	"a set to a face": func(shots []shot) string {
		return lines("from,to,set,hz [gon],v [gon],sd\n", shots, func(s shot) string {
			return fmt.Sprintf("S,%s,%d,%.5f,%.5f,%.4f", s.target, s.face, s.direction, s.zenith, s.slope)
		})
	},
	"gsi": func(shots []shot) string {
		return lines("110001+0000000S 88..10+00000000\n", shots, func(s shot) string {
			return fmt.Sprintf("110002+%08s 21.322+%08.0f 22.322+%08.0f 31..06+%08.0f", s.target, s.direction*1e5, s.zenith*1e5, s.slope*1e4)
		})
	},
	"gama": func(shots []shot) string {
		head := `<gama-local><network><points-observations direction-stdev="4.4" zenith-angle-stdev="4.4" distance-stdev="1.2"><obs from="S">`
		return lines(head, shots, func(s shot) string {
			return fmt.Sprintf(`<direction to=%[1]q val="%.5[2]f"/><z-angle to=%[1]q val="%.5[3]f"/><s-distance to=%[1]q val="%.4[4]f"/>`,
				s.target, s.direction, s.zenith, s.slope)
		}) + "</obs></points-observations></network></gama-local>"
	},
}

func observed(s *epochs.Survey) map[string]epochs.Observation {
	all := map[string]epochs.Observation{}
	for _, g := range s.Groups {
		for _, o := range g.Observations {
			all[o.String()] = o
		}
	}
	return all
}

// rise is the height of a target above S, with its error.
func rise(s *epochs.Survey, id string) (metres, sigma float64) {
	zenith, slope := observed(s)["zenith angle S to "+id], observed(s)["slope distance S to "+id]
	return slope.Value * math.Cos(zenith.Value), slope.Value * zenith.Sigma
}

func doubts(s *epochs.Survey) (codes []string) {
	for _, f := range s.Noted() {
		if f.Weight == epochs.Doubt {
			codes = append(codes, f.Code)
		}
	}
	return codes
}

func TestFacesAreReducedAlikeInEveryFormat(t *testing.T) {
	shots := newCrew(1, 1, standing).rounds("S", 0, 1, 2)
	want := observed(mustRead(t, "a", writers["gsi"](shots), formats.Options{}).Survey)

	for name, write := range writers {
		s := mustRead(t, "a", write(shots), formats.Options{}).Survey
		if len(s.Groups) != 1 || len(s.Groups[0].Observations) != 3*len(prisms) || doubts(s) != nil {
			t.Errorf("%s: got %d groups and %q", name, len(s.Groups), s.Warnings)
		}

		for key, o := range observed(s) {
			if math.Abs(o.Value-want[key].Value) > 1e-9 || (name != "gama" && !near(o.Sigma, want[key].Sigma)) {
				t.Errorf("%s: got %#v, want %#v", name, o, want[key])
			}
		}

		for _, id := range prisms {
			if got, sigma := rise(s, id); math.Abs(got-standing(id, 0)[2]) > 3*sigma || sigma > 0.001 {
				t.Errorf("%s: %s is at %.4f ± %.4f", name, id, got, sigma)
			}
		}
	}
}

func TestPointThatMovesBetweenFacesIsKept(t *testing.T) {
	for name, write := range writers {
		for _, step := range []float64{0.03, 0.12, 0.4} {
			s := mustRead(t, "a", write(newCrew(2, 1, sinking(step)).rounds("S", 0, 1, 2)), formats.Options{Aliases: map[string]string{"D": "X"}}).Survey
			if len(s.Unsteady) != 1 || math.Abs(s.Unsteady["X"]-step) > 0.004 || !slices.Equal(doubts(s), []string{"faces-disagree"}) {
				t.Errorf("%s, %g m: got %v and %q", name, step, s.Unsteady, s.Warnings)
			}

			got, sigma := rise(s, "X")
			if math.Abs(got+step/2) > 0.002 || math.Abs(sigma-step/2) > 0.002 {
				t.Errorf("%s, %g m: the point is at %.4f ± %.4f", name, step, got, sigma)
			}
			if _, sigma := rise(s, "E"); sigma > 0.001 {
				t.Errorf("%s, %g m: its neighbour has the error %.4f", name, step, sigma)
			}
		}
	}
}

// In the order I, II, II, I a steady movement cancels from the face difference.
func TestMovementOverSeveralSets(t *testing.T) {
	s := mustRead(t, "a", asTable(newCrew(3, 1, sinking(0.04)).rounds("S", 0, 1, 2, 2, 1)), formats.Options{}).Survey
	if got, _ := rise(s, "D"); math.Abs(s.Unsteady["D"]-0.12) > 0.004 || math.Abs(got+0.06) > 0.002 {
		t.Errorf("D is at %.4f, and got %v", got, s.Unsteady)
	}
}

func TestMovingPointDoesNotSpoilTheNetwork(t *testing.T) {
	c := newCrew(4, 1, sinking(0.03))
	e := adjusted(t, mustRead(t, "a", asTable(append(c.rounds("S", 0, 1, 2), c.rounds("T", 2, 1, 2)...)), formats.Options{}))

	drop := pointOf(t, e, "S").Z - pointOf(t, e, "D").Z
	if e.M0 > 1.4 || len(e.Quality.Flagged) > 0 || math.Abs(drop-0.045) > 0.015 {
		t.Errorf("m0 is %.2f, D is %.3f m down, and %v are flagged", e.M0, drop, e.Quality.Flagged)
	}
}

func TestBlundersAreNotMovement(t *testing.T) {
	const d = 3 // in each round
	second := len(prisms) + d
	nearD := func(id string, _ int) [3]float64 {
		if id == "E" {
			p := standing("D", 0)
			return [3]float64{p[0], p[1], p[2] + 0.2}
		}
		return standing(id, 0)
	}
	aimAtE := func(i int) func([]shot) {
		return func(shots []shot) {
			shots[i] = shots[i+1]
			shots[i].target = "D"
		}
	}

	for name, c := range map[string]struct {
		faces []int
		spoil func([]shot)
		code  string
	}{
		"the next prism in face one": {[]int{1, 2}, aimAtE(d), "stray-sights"},
		"the next prism in face two": {[]int{1, 2}, aimAtE(second), "stray-sights"},
		"one wild reading of four":   {[]int{1, 2, 1, 2}, func(s []shot) { s[second].slope += 0.03 }, "stray-sights"},
		"an unknown target":          {[]int{1, 2}, func(s []shot) { s[second].slope += 7.3 }, "faces-contradict"},
		"a wrong digit":              {[]int{1, 2}, func(s []shot) { s[second].direction += 0.1 }, "faces-contradict"},
	} {
		shots := newCrew(5, 0.5, nearD).rounds("S", 0, c.faces...)
		c.spoil(shots)

		s := mustRead(t, "a", asTable(shots), formats.Options{}).Survey
		if s.Unsteady != nil || !slices.Equal(doubts(s), []string{c.code}) {
			t.Errorf("%s: got %v and %q", name, s.Unsteady, s.Warnings)
		}

		got, sigma := rise(s, "D")
		if kept := sigma > 0; kept != (c.code == "stray-sights") || math.Abs(got) > 0.002 {
			t.Errorf("%s: D is at %.4f ± %.4f", name, got, sigma)
		}
	}
}

// An instrument that is worse than stated has its errors widened, and its points are not called unsteady.
func TestNoiseIsNotMovement(t *testing.T) {
	const trials = 200
	for _, noise := range []float64{1, 5} {
		unsteady, widened := 0, 0
		for seed := range uint64(trials) {
			s := mustRead(t, "a", asTable(newCrew(seed, noise, standing).rounds("S", 0, 1, 2)), formats.Options{}).Survey
			unsteady += len(s.Unsteady)
			if s.Noted().Has("precision-from-faces") {
				widened++
			}
		}

		t.Logf("noise %g: %d unsteady points, %d surveys widened", noise, unsteady, widened)
		if share := float64(widened) / trials; unsteady > trials/100 || math.Abs(share-(noise-1)/4) > 0.05 {
			t.Errorf("noise %g: %d points are unsteady, and %d surveys of %d are widened", noise, unsteady, widened, trials)
		}
	}
}

func TestFacesOfTheReferenceSites(t *testing.T) {
	for site, drop := range map[string]float64{"face-errors": 0.024, "moving-between-faces": 0.075} {
		var heights [2]float64
		var last *epochs.Survey
		for i, name := range []string{"001.csv", "002.csv"} {
			content := strings.ReplaceAll(string(reference.Read(t, "sites", site, "inbox", name)), "TS,", "S,")
			last = mustRead(t, name, content, formats.Options{}).Survey
			heights[i], _ = rise(last, "P05")
		}

		if _, sigma := rise(last, "P06"); math.Abs(heights[0]-heights[1]-drop) > 0.003 || sigma > 0.001 {
			t.Errorf("%s: P05 sank %.4f m, and P06 has the error %.4f", site, heights[0]-heights[1], sigma)
		}

		moving := site == "moving-between-faces"
		if (len(last.Unsteady) == 1) != moving || (moving && math.Abs(last.Unsteady["P05"]-0.03) > 0.003) {
			t.Errorf("%s: got %v", site, last.Unsteady)
		}
	}
}

func TestRealSurveysHaveNoUnsteadyPoints(t *testing.T) {
	for _, name := range []string{"gsi/network.GSI", "gsi/gsisample.gsi"} {
		if s := readReference(t, name, formats.Options{}).Survey; s.Unsteady != nil || s.Noted().Has("faces-contradict") {
			t.Errorf("%s: got %q", name, s.Warnings)
		}
	}
}
