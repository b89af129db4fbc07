package gsi

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/epochs/formats/internal/precision"
)

const gon = math.Pi / 200

// file writes GSI-8 from lines such as "A 21.322+100 31..00+5000", padding
// each word. A line that does not start with a code block starts with its point's name.
func file(lines ...string) string {
	var b strings.Builder
	for i, line := range lines {
		words := strings.Fields(line)
		if !strings.HasPrefix(line, "41....") {
			words[0] = fmt.Sprintf("11%04d+%s", i+1, words[0])
		}
		for _, w := range words {
			fmt.Fprintf(&b, "%s%08s ", w[:headLength], w[headLength:])
		}
		b.WriteString("\n")
	}

	return b.String()
}

// polar is a line for file, in gon and metres.
func polar(target string, direction, zenith, slope float64) string {
	return fmt.Sprintf("%s 21.322+%.0f 22.322+%.0f 31..06+%.0f", target, direction*1e5, zenith*1e5, slope*1e4)
}

const station = "S 84..10+2000000 85..10+1000000 86..10+100000 88..10+1500"

func mustRead(t rapid.TB, text string) *epochs.Survey {
	t.Helper()
	if !Detect(text) {
		t.Fatal("not recognised as GSI")
	}

	s, err := Read(text, precision.Model{}, time.UTC)
	if err != nil {
		t.Fatal(err)
	}

	return s
}

// observed returns the only observation of that name, as in "direction S to A".
func observed(t rapid.TB, s *epochs.Survey, name string) epochs.Observation {
	t.Helper()
	var found []epochs.Observation
	for _, g := range s.Groups {
		for _, o := range g.Observations {
			if o.String() == name {
				found = append(found, o)
			}
		}
	}

	if len(found) != 1 {
		t.Fatalf("%s is there %d times in %v", name, len(found), s.Groups)
	}

	return found[0]
}

func wantValues(t *testing.T, s *epochs.Survey, values map[string]float64) {
	t.Helper()
	for name, want := range values {
		if got := observed(t, s, name).Value; !(math.Abs(got-want) < 1e-9) {
			t.Errorf("%s is %.9f, want %.9f", name, got, want)
		}
	}
}

func wantWarning(t *testing.T, s *epochs.Survey, part string) {
	t.Helper()
	if !strings.Contains(strings.Join(s.Warnings, "\n"), part) {
		t.Errorf("no warning has %q: %q", part, s.Warnings)
	}
}

func wantPoints(t *testing.T, s *epochs.Survey, want string) {
	t.Helper()
	var ids []string
	for _, p := range s.Points {
		ids = append(ids, p.ID)
	}
	if got := strings.Join(ids, " "); got != want {
		t.Errorf("the points are %s, want %s", got, want)
	}
}

func TestUnitCodes(t *testing.T) {
	const degree = math.Pi / 180
	for words, want := range map[string][2]float64{
		"21.322+12345678 32..00+12345678": {123.45678 * gon, 12345.678},
		"21.323+12345678 32..01+12345678": {123.45678 * degree, 12345.678 * 0.3048},
		"21.324+12345578 32..06+12345678": {(123 + 45.0/60 + 57.8/3600) * degree, 1234.5678},
		"21.325+12345678 32..07+12345678": {1234.5678 / 6400 * 360 * degree, 1234.5678 * 0.3048},
		"21.322-10000000 32..08+12345678": {300 * gon, 123.45678},
		"21.322+40000000 32....+12345678": {0, 12345.678},
	} {
		wantValues(t, mustRead(t, file(station, "A "+words)), map[string]float64{"direction S to A": want[0], "distance S to A": want[1]})
	}
}

func TestOtherSpellingsReadAlike(t *testing.T) {
	plain := file(station, polar("A", 10, 99, 50)+" 87..10+1300")
	for name, text := range map[string]string{
		"GSI-16":        "*" + strings.Replace(strings.ReplaceAll(plain, "+", "+00000000"), "\n", "\n*", 1),
		"stray spaces":  "  " + strings.ReplaceAll(plain, " ", " \t "),
		"end of file":   plain + "\n\n\x1a",
		"other words":   strings.ReplaceAll(plain, "\n", "51..1.+0008-034 71....+0é b-č d 508...+000a b c 33..00+000-----\n"),
		"a remark":      plain + "End of job\n# 110003+00000009 21.322+00000000\n",
		"no last blank": strings.TrimSpace(plain),
	} {
		got := mustRead(t, strings.TrimSuffix(text, "*"))
		want := mustRead(t, plain)
		if !reflect.DeepEqual(got.Groups, want.Groups) || !reflect.DeepEqual(got.Points, want.Points) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}

	wantWarning(t, mustRead(t, "Dam, spring\n"+plain), "not GSI is left out (line 1)")
}

func TestNames(t *testing.T) {
	text := strings.ReplaceAll(file(station, polar("0", 1, 99, 5), polar("100", 2, 99, 5), polar("Süd_1", 3, 99, 5)), "_", " ")
	wantPoints(t, mustRead(t, text), "S 0 100 Süd 1")
}

func TestCoordinatesOnly(t *testing.T) {
	s := mustRead(t, file("A 81..00+2000123 82..00-1000456 83..00+5789", "B 81..00+1 82..00+2 83..00+-----", "C 83..00+7000", "D 81..00+1"))
	wantPoints(t, s, "A B C")
	wantValues(t, s, map[string]float64{"coordinate x of A": -1000.456, "coordinate y of A": 2000.123, "coordinate z of A": 5.789, "coordinate z of C": 7})
	if s.Points[1].Height != epochs.Unused || s.Points[2].Plan != epochs.Unused {
		t.Errorf("got %v", s.Points)
	}

	wantWarning(t, s, "uncorrelated")
	wantWarning(t, s, "3 mm for a coordinate")
	wantWarning(t, s, "left out (line 4)")
}

func TestTime(t *testing.T) {
	for words, want := range map[string]string{
		"17....+03042025":                 "2025-04-02T22:00:00Z",
		"17....+03042025 19....+04031029": "2025-04-03T08:29:00Z",
		"18....+25120000 19....+04031029": "2025-04-03T08:29:00Z",
		"19....+04031029":                 "0001-01-01T00:00:00Z",
	} {
		s, err := Read(file(station, polar("A", 1, 99, 5)+" "+words), precision.Model{}, time.FixedZone("", 7200))
		if err != nil {
			t.Fatal(err)
		}
		if got := s.Time.UTC().Format(time.RFC3339); got != want {
			t.Errorf("%s: got %s, want %s", words, got, want)
		}
	}
}

func TestDateAndClockInNeighbouringBlocks(t *testing.T) {
	for words, want := range map[[2]string]string{
		{"17....+03042025", "19....+04031029"}: "2025-04-03 10:29:00",
		{"19....+04031029", "17....+03042025"}: "2025-04-03 10:29:00",
		{"18....+25120000", "19....+04031029"}: "2025-04-03 10:29:00",
		{"17....+03042025", "19....+04041029"}: "2025-04-03 00:00:00",
	} {
		s := mustRead(t, file(station+" "+words[0], polar("A", 1, 99, 5)+" "+words[1]))
		if got := s.Time.Format(time.DateTime); got != want {
			t.Errorf("%s: got %s, want %s", words, got, want)
		}
	}
}

func TestBadFiles(t *testing.T) {
	good := file(station, polar("A", 10, 99, 50))
	for want, text := range map[string]string{
		`line 2: word 31: "005000" is not a value of 8 or 16`: good[:len(good)-4] + "\n",
		"line 2: the file ends in the middle of a word":       good[:len(good)-1] + "51..1.+00",
		"line 2: word 22 is followed by something":            strings.Replace(good, "31..06+", "31.06+", 1),
		"line 2: word 21: '.' is not the unit code of an":     file(station, "A 21....+100"),
		"line 2: word 31: 2 is not the unit code of a length": file(station, "A 31..02+100"),
		"line 2: word 21: 01075000 has more than 60 minutes":  file(station, "A 21.324+1075000"),
		"line 2: word 22: the angle is more than a full":      file(station, "A 22.322+40000100"),
		"line 2: the distance is negative":                    file(station, "A 31..00-100"),
		"line 2: word 11: a point has no name":                file(station, polar("-----", 10, 99, 50)),
		"line 1: word 11 appears twice":                       strings.ReplaceAll(good, "\n", ""),
		`line 2: "0002+0000000A 21.322+010" is not the start`: strings.Replace(good, "110002", "0002", 1),
		`line 1: word 43 of station S is "15380"`:             file("41....+2 42....+S 43....+15380", polar("A", 10, 99, 50)),
		"line 2: the second staff reading on B has no first":  file("A 331.08+100000", "B 336.08+100000"),
		"there is nothing to adjust":                          file(station, "A 330.08+100000"),
	} {
		if _, err := Read(text, precision.Model{}, time.UTC); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestDetectLeavesOtherFormats(t *testing.T) {
	for _, text := range []string{"", "id,x,y\nA,1,2\n", "<gama-local/>", "%=SNX 2.02", "100001-1,5.0,6.0,7.0\n", "202501-12345678,5,6\n", "100200-12345678 5.0 6.0\n"} {
		if Detect(text) {
			t.Errorf("%q is taken for GSI", text)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(file(station, polar("A", 10, 99, 50), polar("B", 20, 98, 60), polar("B", 220, 302, 60), polar("A", 210, 301, 50), polar("A", 110, 99, 50)))
	f.Add(file("41....+21 42....+S 43....+1.5", "A 21.324+100 32..01+900 33..01+5 17....+03042025", "B 81..00+1 82..00+2 83..00+3"))
	f.Add(file(freeStation...))
	f.Add(file(bffb...))
	f.Add(file(append(levelLine("A", 1, "1", 1, "2", 1, "B"), levelLine("B", 1, "1", 1, "2", -5, "A")...)...))
	f.Fuzz(func(t *testing.T, text string) {
		Detect(text)
		s, err := Read(text, precision.Model{}, time.UTC)
		if err != nil {
			return
		}

		for _, p := range s.Points {
			if epochs.ValidateName(p.ID) != nil || !measure.Known(0*(p.X+p.Y+p.Z)) {
				t.Errorf("bad point %#v", p)
			}
		}

		for _, g := range s.Groups {
			for _, o := range g.Observations {
				if o.From == o.To || !(o.Sigma > 0) || !measure.Known(0*(o.Value+o.Sigma+o.FromHeight+o.ToHeight)) {
					t.Errorf("bad observation %#v", o)
				}
			}
		}
	})
}
