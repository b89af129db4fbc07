package gsi

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/internal/reference"
)

func referenceText(t *testing.T, name string) string {
	t.Helper()
	decoded, _, err := text.Decode(reference.Read(t, "gsi", name), "")
	if err != nil {
		t.Fatal(err)
	}
	return string(decoded)
}

func number(t *testing.T, s string) float64 {
	t.Helper()
	v, err := strconv.ParseFloat(strings.TrimSpace(s), 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestDetailSurveys(t *testing.T) {
	s := mustRead(t, referenceText(t, "RILIEVO.gsi"))
	wantWarning(t, s, "no station record")
	wantValues(t, s, map[string]float64{"direction STATION1 to 100": 115.452 * gon, "slope distance STATION1 to 102": 5.165})
	if got := len(s.Groups[0].Observations); got != 3*23-2 {
		t.Errorf("got %d observations from 23 sights, two of them without a distance", got)
	}

	s = mustRead(t, referenceText(t, "leica_gsi8_ertola.gsi"))
	wantWarning(t, s, "STATION1 (from line 1), STATION2 (from line 494) and STATION3 (from line 624)")
	wantValues(t, s, map[string]float64{"slope distance STATION1 to 1": 30.485, "slope distance STAZLIB3 to STAZ02": 20.555})

	// The instrument's own coordinates, from three set-ups.
	e := adjusted(t, s, adjust.Options{})
	for id, want := range map[string][3]float64{"1": {525.871, 515.836, 3.079}, "850": {444.915, 449.720, 1.932}, "900": {442.776, 515.667, -1.589}} {
		if got := point(t, e, id).XYZ(); floats.Distance(got[:], want[:], 2) > 0.002 {
			t.Errorf("point %s is at %v, the instrument has %v", id, got, want)
		}
	}
}

func adjusted(t *testing.T, s *epochs.Survey, opts adjust.Options) *epochs.Epoch {
	t.Helper()
	result, err := adjust.Adjust(s, opts)
	if err != nil {
		t.Fatal(err)
	}
	return result.Epoch
}

func point(t *testing.T, e *epochs.Epoch, id string) epochs.Point {
	t.Helper()
	i, err := epochs.Find(e.Points, id)
	if err != nil {
		t.Fatal(err)
	}
	return e.Points[i]
}

func TestNetworkAdjustsAsRecorded(t *testing.T) {
	e := adjusted(t, mustRead(t, referenceText(t, "network.GSI")), adjust.Options{})
	if len(e.Points) != 22 || e.Quality.Observations != 300 || e.DOF != 216 || e.M0 < 0.7 || e.M0 > 1.4 {
		t.Errorf("got %d points, %d observations and m0 %.2f on %d degrees of freedom", len(e.Points), e.Quality.Observations, e.M0, e.DOF)
	}

	// Both faces read 29.462 m at a zenith angle of 99.560 gon.
	a, b := point(t, e, "BP04"), point(t, e, "BP03")
	if got := math.Hypot(a.X-b.X, a.Y-b.Y); math.Abs(got-29.4613) > 0.001 {
		t.Errorf("BP04 to BP03 is %.4f m", got)
	}
}

func TestAdjustedLevellingKeepsTheLevelsHeights(t *testing.T) {
	for name, heights := range map[string]map[string]float64{
		"M_09012019BOYALS.GSI": {"1": 0, "2": -0.09073, "10": -1.71940, "15": -2.80050, "21": -0.99983 - 2.80372},
		"STAFF20180111.GSI":    {"1": 0, "2": -0.09090, "14": -2.57187, "21": -0.99985 - 2.80385},
		"levelling-bffb.gsi":   {"G": 0, "F": -0.46698, "E": 0.80055, "P": 0},
	} {
		e := adjusted(t, mustRead(t, referenceText(t, name)), adjust.Options{RejectOutliers: true})
		for id, want := range heights {
			// The level's heights are unadjusted, so they differ by a share of the misclosures.
			if got := point(t, e, id).Z; math.Abs(got-want) > 0.0002 {
				t.Errorf("%s: %s is at %.5f, the level has %.5f", name, id, got, want)
			}
		}

		if e.M0 < 0.3 || e.M0 > 1 {
			t.Errorf("%s: m0 is %.2f", name, e.M0)
		}
	}
}

// One line starts on H but calls it I, 74 mm lower.
func TestMisnamedBenchmarkIsFound(t *testing.T) {
	e := adjusted(t, mustRead(t, referenceText(t, "levelling-bffb.gsi")), adjust.Options{RejectOutliers: true})
	if got := e.Quality.Rejected; len(got) != 1 || got[0].Observation != "height difference I to N" {
		t.Errorf("rejected %v", got)
	}
}

// The publisher's reduction renames the points, and corrects the distances by about 26 ppm.
func TestMeansAgreeWithThePublishedReduction(t *testing.T) {
	s := mustRead(t, referenceText(t, "gsisample.gsi"))
	names := map[string]string{"AU45": "8", "STR3": "9", "AU52": "10", "AU48": "7", "AU54": "11", "AU49": "6"}
	wantWarning(t, s, "others zero for the same point (8 and 9)")
	var from string
	compared := 0

	for line := range strings.Lines(referenceText(t, "gsisample.msr")) {
		if line[0] == '!' {
			continue
		}

		if name, ok := names[line[2:6]]; ok {
			from = name
		}

		sight := from + " to " + names[line[22:26]] + names[line[42:46]]
		compared++
		if line[0] == 'S' {
			o := observed(t, s, "slope distance "+sight)
			want := number(t, line[62:76])
			if math.Abs(want/o.Value-1-26e-6) > 5e-6 {
				t.Errorf("%v is %.4f, published as %.4f", o, o.Value, want)
			}
			continue
		}

		fields := strings.Fields(line[70:])
		o := observed(t, s, map[byte]string{'D': "direction ", 'V': "zenith angle "}[line[0]]+sight)
		want := (3600*number(t, fields[0]) + 60*number(t, fields[1]) + number(t, fields[2])) * precision.ArcSecond
		if off := measure.Turn(o.Value, want) / precision.ArcSecond; math.Abs(off) > 0.001 {
			t.Errorf("%v is %.3f″ from the published mean", o, off)
		}

		if line[0] == 'V' && math.Abs(o.FromHeight-number(t, fields[4]))+math.Abs(o.ToHeight-number(t, fields[5])) > 1e-9 {
			t.Errorf("%v has the heights %g and %g", o, o.FromHeight, o.ToHeight)
		}
	}

	if compared != 39 {
		t.Errorf("compared %d of 39 values", compared)
	}
}

var levelHeight = regexp.MustCompile(`^\*?11\d{4}\+0*(\S+) .*83\.\..8([+-]\d+)`)

// Each height difference equals that of the heights which the level wrote after its two points.
func TestLevellingGivesTheLevelsOwnHeights(t *testing.T) {
	// In two set-ups of the BFFB file the level's heights are not those of the readings:
	// by 0.65 mm on line 253, and by a whole set-up, since deleted, on line 531.
	inconsistent := map[string]bool{"height difference U to G": true, "height difference R to M": true}
	for name, count := range map[string]int{"M_09012019BOYALS.GSI": 28, "STAFF20180111.GSI": 29, "levelling-bffb.gsi": 50} {
		content := referenceText(t, name)
		lines := strings.Split(content, "\n")
		height := func(id string, line, step int) float64 {
			for i := line - 1; ; i += step {
				if m := levelHeight.FindStringSubmatch(lines[i]); m != nil && m[1] == id {
					return number(t, m[2]) * 1e-5
				}
			}
		}

		s := mustRead(t, content)
		for _, g := range s.Groups {
			for _, o := range g.Observations {
				count--
				// The level sums its readings before they are rounded to 0.01 mm.
				want := height(o.To, o.Line, 1) - height(o.From, g.Observations[0].Line, -1)
				if inconsistent[o.String()] {
					wantWarning(t, s, "differ from its readings (lines 253 and 531)")
				} else if o.Kind != epochs.HeightDifference || math.Abs(o.Value-want) > 5e-5 {
					t.Errorf("%s: %v is %.5f, the level has %.5f", name, o, o.Value, want)
				}
			}
		}

		if count != 0 {
			t.Errorf("%s: %d height differences are missing", name, count)
		}
	}
}
