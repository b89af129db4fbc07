package gsi

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
)

// levelLine writes a BF line from points with the rises between them, in whole metres.
func levelLine(route ...any) []string {
	lines := []string{"41....+?......1"}
	for i := 0; i+2 < len(route); i += 2 {
		lines = append(lines,
			fmt.Sprintf("%v 32...0+20000 331.00+10000", route[i]),
			fmt.Sprintf("%v 32...0+20000 332.00+%d", route[i+2], 10000-1000*route[i+1].(int)))
	}
	return lines
}

var bffb = []string{
	"41....+?......4", "A 83..18+10000000",
	"A 331.08+150000", "B 332.08+120000", "B 336.08+120010", "A 335.08+150030", "B 571.08-20 83..08+10030010",
	"C 332.08+170000", "B 331.08+110000", "B 335.08+110000", "C 336.08+170004", "C 83..08+9970008",
}

func TestAlternatingBFFB(t *testing.T) {
	s := mustRead(t, file(bffb...))
	wantValues(t, s, map[string]float64{"height difference A to B": 0.3001, "height difference B to C": -0.60002})
	wantWarning(t, s, "differ by at most 0.20 mm (line 3)")
	if a := s.Points[0]; math.Abs(a.Z-100) > 1e-12 || a.Height != epochs.Fixed || a.Plan != epochs.Unused || s.Points[1].Height != epochs.Adjusted {
		t.Errorf("got %v", s.Points)
	}
	wantWarning(t, mustRead(t, strings.Replace(file(bffb...), "09970008", "09980008", 1)), "differ from its readings (line 8) by up to 100.0 mm")
}

func TestIntermediateSightsShareTheirBacksight(t *testing.T) {
	s := mustRead(t, file("A 32...0+10000 331.06+15000", "I 32...0+20000 333.06+14000", "B 32...0+30000 332.06+13000", "J 32...0+40000 334.06+12000"))
	wantValues(t, s, map[string]float64{"height difference A to I": 0.1, "height difference A to B": 0.2, "height difference A to J": 0.3})
	// 1 mm² a kilometre, in the order I, J, B.
	want := mat.NewSymDense(3, []float64{30, 10, 10, 10, 50, 10, 10, 10, 40})
	want.ScaleSym(1e-9, want)
	if got := s.Groups[0].Covariance; !mat.EqualApprox(got, want, 1e-18) {
		t.Errorf("got\n%v", mat.Formatted(got))
	}
}

func TestReadingsThatAreLeftOut(t *testing.T) {
	s := mustRead(t, file(
		"A1 331.06+15000", "B1 332.06+14000",
		"41....+?......1", "A 83..16+0", "A 331.06+19000", "A 331.06+15000", "B 332.06+13000", "X 330.06+1", "B 331.06+10000",
		"41....+?.....10", "A1 331.06+15000", "B1 332.06+14000"))

	wantPoints(t, s, "A B")
	wantValues(t, s, map[string]float64{"height difference A to B": 0.2})
	wantWarning(t, s, "instrument check are left out (lines 1, 2, 11 and 12)")
	wantWarning(t, s, "no height difference are left out (lines 8 and 9)")
	wantWarning(t, s, "repeated (line 5)")
}

func TestTurningPoints(t *testing.T) {
	out := levelLine("A", 1, "1", 1, "2", 1, "B")
	for name, c := range map[string]struct {
		second []string
		points string
	}{
		"the same marks on the way back": {levelLine("B", -1, "2", -1, "1", -1, "A"), "A 1 2 B"},
		"numbers that start again":       {levelLine("B", 1, "1", 1, "2", -5, "A"), "A B"},
		"one mark among them":            {levelLine("B", 1, "1", -2, "2", -2, "A"), "A 2 B"},
		"another line that crosses":      {levelLine("C", 4, "1", 1, "2", 1, "D"), "A 1 2 B C D"},
		"another line, numbered anew":    {levelLine("C", 4, "1", 2, "2", 1, "D"), "A B C D"},
		"a mark with a turning number":   {levelLine("B", 4, "1"), "A 2 B 1"},
	} {
		t.Run(name, func(t *testing.T) {
			wantPoints(t, mustRead(t, file(slices.Concat(out, c.second)...)), c.points)
		})
	}

	wantWarning(t, mustRead(t, file(out...)), "passes through once are kept (1 and 2)")
}

func TestLinesAreSummedThroughTurningPoints(t *testing.T) {
	lines := slices.Concat(levelLine("A", 1, "1", 2, "B"), levelLine("B", 1, "1", -4, "A"), levelLine("C", 1, "1", 1, "D"))
	s := mustRead(t, file(slices.Insert(lines, 4, "I 32...0+5000 333.00+9500")...))
	wantValues(t, s, map[string]float64{"height difference A to I": 1.5, "height difference A to B": 3, "height difference B to A": -3})
	if got := s.Groups[0].Covariance; !mat.EqualApprox(got, mat.NewSymDense(2, []float64{65e-9, 60e-9, 60e-9, 80e-9}), 1e-18) {
		t.Errorf("got\n%v", mat.Formatted(got))
	}
	wantWarning(t, s, "used again at other heights (1)")
	wantWarning(t, s, "2 parts with no point in common; each takes its heights from its own start: A and C")
}

func TestTwoPegTestInsideALine(t *testing.T) {
	s := mustRead(t, file(
		"41....+?......1", "A1 83..16+0", "1 331.26+14828", "2 332.26+7950", "3 332.26+9516", "4 331.26+16392",
		"41....+?......1", "1 83..16+0", "1 331.06+15000", "2 332.06+13000"))
	wantValues(t, s, map[string]float64{"height difference 1 to 2": 0.2})
	wantWarning(t, s, "instrument check are left out (lines 3, 4, 5 and 6)")
}
