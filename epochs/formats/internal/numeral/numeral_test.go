package numeral

import (
	"math"
	"testing"
)

func TestParse(t *testing.T) {
	for s, want := range map[string]float64{
		"12.5": 12.5, " 12,5 ": 12.5, "+.5": 0.5, "−3": -3, "1.5D-3": 0.0015, "1,5E+02": 150, "0,123": 0.123,
		"1 234,5": 1234.5, "1'234.5": 1234.5, "1,234.567": 1234.567, "1.234.567,8": 1234567.8, "1234,567": 1234.567,
	} {
		for _, mark := range []Mark{Point, Comma} {
			if got, err := Parse(s, mark); err != nil || got != want {
				t.Errorf("%q with %c: got %v, %v", s, mark, got, err)
			}
		}
	}

	for _, s := range []string{"", "NaN", "inf", "1e999", "0x10", "1_000", "1.2.3", "12 5", "1,234", "1,234,5", "3 m"} {
		if got, err := Parse(s, Point); err == nil {
			t.Errorf("%q was read as %v", s, got)
		}
	}

	if FindMark([]string{"101,234", "A.1"}) != Comma || FindMark([]string{"1,234", "5,678", "0.5"}) != Point {
		t.Error("wrong decimal mark")
	}
}

func TestParseDMS(t *testing.T) {
	for s, degrees := range map[string]float64{"57-30-36": 57.51, "-0-30-00.0": -0.5, `57°30'36,0"`: 57.51, "57 30 36": 57.51} {
		if got, ok, err := ParseDMS(s); !ok || err != nil || math.Abs(got-degrees*math.Pi/180) > 1e-15 {
			t.Errorf("%q: got %v, %v, %v", s, got, ok, err)
		}
	}

	if _, ok, _ := ParseDMS("-1e-3"); ok {
		t.Error("a number was taken for degrees")
	}
	if _, _, err := ParseDMS("10-61-00"); err == nil {
		t.Error("61 minutes were accepted")
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"1.234,5", "−1.5D-3", "57-30-36", `57°30'36,0"`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if v, err := Parse(s, FindMark([]string{s})); err == nil && (math.IsNaN(v) || math.IsInf(v, 0)) {
			t.Errorf("read %v", v)
		}
		if v, _, _ := ParseDMS(s); math.IsNaN(v) {
			t.Errorf("read %v", v)
		}
	})
}
