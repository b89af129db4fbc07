package m5

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/internal/reference"
)

// file writes M5 from lines such as "KD1 A|Rb 1.5 m|HD 20 m". A level's point may have
// its code after a colon, and a total station's before one.
func file(lines ...string) string {
	var b strings.Builder
	for i, line := range lines {
		parts := append(strings.Split(line, "|"), "", "", "")
		kind, text, _ := strings.Cut(parts[0], " ")
		left, right, coded := strings.Cut(text, ":")
		switch {
		case kind == "KD1":
			text = fmt.Sprintf("%8s%5s%14d", left, right, 1)
		case kind == "PI1" && coded:
			text = fmt.Sprintf("%10s%-5s%12s", "", left, right)
		case kind == "PI1":
			text = fmt.Sprintf("%27s", text)
		}

		fmt.Fprintf(&b, "For M5|Adr %5d|%-3s %-27s|", i+1, kind, text)
		for _, part := range parts[1:4] {
			v := append(strings.Fields(part), "", "", "")
			fmt.Fprintf(&b, "%-2s %14s %-4s|", v[0], v[1], v[2])
		}
		b.WriteString(" \n")
	}

	return b.String()
}

func mustRead(t *testing.T, text string) *epochs.Survey {
	t.Helper()
	s, err := Read(text, precision.Model{})
	if err != nil || !Detect(text) {
		t.Fatalf("recognised: %t, error: %v", Detect(text), err)
	}
	return s
}

func rises(s *epochs.Survey) string {
	var all []string
	for _, g := range s.Groups {
		for _, o := range g.Observations {
			all = append(all, fmt.Sprintf("%s>%s %.4f", o.From, o.To, o.Value))
		}
	}
	return strings.Join(all, ", ")
}

func TestLevellingMethods(t *testing.T) {
	const (
		a, b     = "KD1 A|Rb 1.5000 m|HD 20 m", "KD1 B|Rf 1.2000 m|HD 20 m"
		atB      = "KD1 B|||Z 10.3000 m"
		b2, c    = "KD1 B|Rb 1.1000 m", "KD1 C|Rf 1.6000 m"
		wrongB   = "KD1 B|Rf 1.9000 m"
		straight = "A>B 0.3000, B>C -0.5000"
	)

	for name, test := range map[string]struct {
		method string
		lines  []string
		want   string
	}{
		"BF":                 {"BF", []string{a, b, atB, b2, c}, straight},
		"no heights":         {"BF", []string{a, b, b2, c}, straight},
		"alternating":        {"aBF", []string{a, b, atB, c, b2}, straight},
		"BFFB":               {"BFFB", []string{"KD1 A|Rb 1.4998 m", b, b, "KD1 A|Rb 1.5002 m", atB, b2, c, c, b2}, straight},
		"BBFF":               {"BBFF", []string{a, a, "KD1 B|Rf 1.1990 m", "KD1 B|Rf 1.2010 m", atB, b2, b2, c, c}, straight},
		"marked as wrong":    {"BFFB", []string{a, "KD1 B:#####|Rf 1.9000 m", "TO Measurement repeated", b, b, a, atB, b2, c}, straight},
		"no value":           {"BF", []string{a, "KD1 B|Rf ##### m", b, b2, c}, straight},
		"read again":         {"BF", []string{a, wrongB, b, b2, c}, straight},
		"reading repeated":   {"BFFB", []string{a, wrongB, "TO Measurement repeated", b, b, a, atB, b2, c}, straight},
		"station repeated":   {"BF", []string{a, wrongB, "KD1 B|||Z 9.6000 m", "TO Station repeated", a, b, atB, b2, c}, straight},
		"continued":          {"BF", []string{a, b, atB, "KD1 B|Sh 0.3 m|dz 0 m|Z 99 m", "TO End-Line", "TO Cont-Line", b2, c}, straight},
		"in German and feet": {"RV", []string{"KD1 A|Lr 5.0 ft", "KD1 B|Lv 4.0 ft"}, "A>B 0.3048"},
		"intermediate sights": {
			"BF", []string{a, "TO Intermediate sight.", "KD1 W|Rz -0.7000 m||Z 12.2000 m", b, atB, "KD1 V|Rz 1.0000 m", b2, c},
			"A>W 2.2000, A>V 0.5000, " + straight,
		},
	} {
		s := mustRead(t, file(append([]string{"TO Start-Line " + test.method, "KD1 A|||Z 10.0000 m"}, test.lines...)...))
		if got := rises(s); got != test.want || s.Points[0].Z != 10 || s.Noted().Has("level-heights-differ") {
			t.Errorf("%s: got %s from %v, and %q", name, got, s.Points[0], s.Warnings)
		}
	}
}

func TestNumbersThatAreUsedAgain(t *testing.T) {
	line := func(start, height, side string) []string {
		return []string{"TO Start-Line BF", "KD1 " + start + "|||Z " + height + " m", "KD1 " + start + "|Rb 1.5 m", "KD1 7|Rz " + side + " m", "KD1 E" + start + "|Rf 1.0 m"}
	}

	for want, second := range map[string][]string{
		"A>7 0.5000, A>EA 0.5000, B>7@2 0.5000, B>EB 0.5000":  line("B", "50", "1.0"),
		"A>7 0.5000, A>EA 0.5000, B>7 0.2000, B>EB 0.5000":    line("B", "10.3", "1.3"),
		"A>7 0.5000, A>EA 0.5000, EA>7 0.0000, EA>EEA 0.5000": line("EA", "0", "1.5"),
	} {
		if got := rises(mustRead(t, file(append(line("A", "10", "1.0"), second...)...))); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}

	s := mustRead(t, file(slices.Concat(line("A", "10", "1.0"), line("B", "50", "1.0"), line("EB", "70", "1.5"))...))
	if got := rises(s); !strings.Contains(got, "EB>7@2") || !s.Noted().Has("start-heights-differ") {
		t.Errorf("a third line: got %s and %q", got, s.Warnings)
	}
}

// traverse stands on 1 and then on 2, where the circle is turned by 50 gon after the backsight.
var traverse = []string{
	"TI KN STAT", "PI1 S:1|Y 200 m|X 100 m|Z 10 m", "TI INPUT|th 1.2 m|ih 1.5 m",
	"PI1 2|SD 40 m|Hz 100 gon|V1 100 gon", "PI1 2|SD 40 m|Hz 300 gon|V1 300 gon",
	"TI KN STAT", "PI1 A:99|Y 200 m|X 100 m", "PI1 A:99||Hz 250 gon|V1 100 gon", "TI ||Om 50 gon", "PI1 S:2|Y 240 m|X 100 m|Z 10.3 m",
	"TI INPUT|th 0 m|ih 1.4 m", "PI1 S:P|SD 50 m|Hz 0.0000 DMS|V3 36.521163 DMS", "PI1 S:P|Y 240 m|X 140 m|Z 41.7 m",
	"PI1 Q|Tl 3 m", "PI1 Q|SD 4 m|Hz 180 DEG|V4 0 %",
}

func positions(t *testing.T, s *epochs.Survey, opts adjust.Options) map[string][3]float64 {
	t.Helper()
	result, err := adjust.Adjust(s, opts)
	if err != nil {
		t.Fatal(err)
	}

	all := map[string][3]float64{}
	for _, p := range result.Epoch.Points {
		all[p.ID] = p.XYZ()
	}

	return all
}

func distance(a, b [3]float64) float64 {
	return math.Hypot(math.Hypot(a[0]-b[0], a[1]-b[1]), a[2]-b[2])
}

func TestTraverse(t *testing.T) {
	want := map[string][3]float64{"1": {100, 200, 10}, "2": {100, 240, 10.3}, "P": {140, 240, 41.7}, "Q": {96, 237, 11.7}}

	// Without its backsight, the second set-up has only the instrument's orientation.
	for name, lines := range map[string][]string{"tied": traverse, "loose": slices.Concat(traverse[:6], traverse[8:])} {
		s := mustRead(t, file(lines...))
		got := positions(t, s, adjust.Options{})
		for id := range want {
			if distance(got[id], want[id]) > 1e-4 || len(got) != len(want) || s.Noted().Has("separate-parts") != (name == "loose") {
				t.Fatalf("%s: got %v and %q", name, got, s.Warnings)
			}
		}
	}
}

func TestCoordinatesAlone(t *testing.T) {
	for system, north := range map[string]float64{"1": 2, "2": 1} {
		if p := mustRead(t, file("TI |05 "+system, "PI1 A|Y 1 m|X 2 m|Z 3 m")).Points[0]; p.X != north || p.Y != 3-north || p.Z != 3 {
			t.Errorf("system %s: got %v", system, p)
		}
	}
}

func TestRefuses(t *testing.T) {
	for want, line := range map[string]string{
		`line 1: Rb: "1.x5 m" is not a number`: "KD1 A|Rb 1.x5 m",
		`the unit "yd"`:                        "KD1 A|Rb 1.5 yd",
		"no name":                              "KD1 |Rb 1.5 m",
		"full circle":                          "PI1 A||Hz 401 gon",
		"ddd.mmss":                             "PI1 A||Hz 10.7500 DMS",
		"not above zero":                       "PI1 A|SD -4 m|Hz 1 gon",
		"nothing to adjust":                    "TO Start-Line",
	} {
		if _, err := Read(file(line), precision.Model{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

func TestCutLineIsRefused(t *testing.T) {
	whole := strings.TrimSpace(file(traverse...))
	mustRead(t, whole)
	for end := strings.LastIndex(whole, "\n") + 2; end < len(whole); end++ {
		if _, err := Read(whole[:end], precision.Model{}); err == nil {
			t.Fatalf("a file that ends in %q was read", whole[end-10:end])
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(file(traverse...))
	f.Add(file("TO Start-Line BFFB", "KD1 1|||Z 1 m", "KD1 1|Rb 1 m|HD 9 m", "KD1 2|Rz 1 m", "KD1 3|Rf 1 m", "TO Station repeated",
		"KD1 3|Rb 1 m", "KD1 2|Rf 2 m", "TO Cont-Line", "KD1 2|R 1 m", "KD1 2|Rb 1 m", "KD1 1|Rf 1 m"))
	f.Fuzz(func(t *testing.T, text string) {
		s, err := Read(text, precision.Model{})
		if err != nil {
			return
		}

		for _, g := range s.Groups {
			for _, o := range g.Observations {
				if math.IsNaN(o.Value) || o.From == o.To {
					t.Errorf("got %#v", o)
				}
			}
		}
	})
}

var recorded = regexp.MustCompile(`\|([YXZ]) +(\S+) m`)

// ownValues returns the Y, X and Z that a line of a file holds.
func ownValues(t *testing.T, line string) map[string]float64 {
	values := map[string]float64{}
	for _, m := range recorded.FindAllStringSubmatch(line, -1) {
		v, err := strconv.ParseFloat(m[2], 64)
		if err != nil {
			t.Fatal(err)
		}
		values[m[1]] = v
	}
	return values
}

func referenceLines(t *testing.T, name string) []string {
	return strings.SplitAfter(strings.ReplaceAll(string(reference.Read(t, "m5", name)), "\r", ""), "\n")
}

// Each line by itself gives the level's own heights, within the rounding of its sums and a share of its misclosure.
func TestLevelsOwnHeights(t *testing.T) {
	whole := strings.Join(referenceLines(t, "level.DAT"), "")
	compared, worst := 0, 0.0
	for _, line := range regexp.MustCompile(`(?s)For M5[^\n]*Start-Line.*?End-Line[^\n]*\n`).FindAllString(whole, -1) {
		records := strings.SplitAfter(line, "\n")
		s := mustRead(t, line)
		heights := map[string]float64{s.Points[0].ID: s.Points[0].Z}
		for _, g := range s.Groups {
			for _, o := range g.Observations {
				own, ok := ownValues(t, records[o.Line-1])["Z"]
				if !ok {
					own = ownValues(t, records[o.Line])["Z"]
				}

				heights[o.To] = heights[o.From] + o.Value
				worst = max(worst, math.Abs(heights[o.To]-own))
				compared++
			}
		}
	}

	t.Logf("%d heights differ by at most %.3f mm", compared, 1000*worst)
	if compared != 102 || worst > 0.00005 {
		t.Errorf("%d of 102 heights were compared, and differ by up to %.5f m", compared, worst)
	}

	s := mustRead(t, whole)
	if !s.Noted().Has("numbers-reused") || s.Noted().Has("level-heights-differ") {
		t.Errorf("the whole file gives %q", s.Warnings)
	}
	if got := positions(t, s, adjust.Options{RejectOutliers: true}); math.Abs(got["rp1"][2]-got["2525"][2]-8.54471) > 0.001 {
		t.Errorf("rp1 and 2525 are at %v and %v", got["rp1"], got["2525"])
	}
}

// Every sight gives the coordinates that the instrument wrote after it, within their rounding.
func TestTotalStationsOwnCoordinates(t *testing.T) {
	lines := referenceLines(t, "total-station.m5")
	s := mustRead(t, strings.Join(lines, ""))
	stations := map[string][3]float64{"1": {}, "49": {-3.084, -14.506, 2.451}, "45": {12.766, -21.051, 1.682}, "51": {8.376, -27.173, 2.036}}

	own := map[string][3]float64{}
	compared, worst := 0, 0.0
	for _, g := range s.Groups {
		sights := map[string]map[epochs.Kind]epochs.Observation{}
		for _, o := range g.Observations {
			if sights[o.To] == nil {
				sights[o.To] = map[epochs.Kind]epochs.Observation{}
			}
			sights[o.To][o.Kind] = o
		}

		for id, sight := range sights {
			slope, ok := sight[epochs.SlopeDistance]
			if !ok || id == "43" { // 43 is the mean of several sights
				continue
			}

			from, v := stations[slope.From], ownValues(t, lines[slope.Line])
			sinZ, cosZ := math.Sincos(sight[epochs.ZenithAngle].Value)
			sin, cos := math.Sincos(sight[epochs.Direction].Value)
			got := [3]float64{from[0] + slope.Value*sinZ*cos, from[1] + slope.Value*sinZ*sin, from[2] + slope.Value*cosZ + slope.FromHeight - slope.ToHeight}

			own[id] = [3]float64{v["X"], v["Y"], v["Z"]}
			worst = max(worst, distance(got, own[id]))
			compared++
		}
	}

	t.Logf("%d sights differ by at most %.1f mm", compared, 1000*worst)
	if compared != 275 || worst > 0.002 {
		t.Errorf("%d of 275 sights were compared, and differ by up to %.4f m", compared, worst)
	}

	// The adjustment spreads the misclosures between the four set-ups.
	worst = 0
	for id, got := range positions(t, s, adjust.Options{RejectOutliers: true}) {
		if want, ok := own[id]; ok {
			worst = max(worst, distance(got, want))
		}
	}

	t.Logf("adjusted points differ by at most %.1f mm", 1000*worst)
	if worst > 0.03 {
		t.Errorf("adjusted points differ by up to %.4f m", worst)
	}
}
