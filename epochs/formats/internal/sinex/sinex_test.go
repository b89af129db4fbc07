package sinex

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/property"
)

// small has two stations on the equator at longitude 0, where north, east and up are Z, Y and X.
const small = `%=SNX 2.02 SIM 25:011:00000 SIM 25:009:00000 25:011:00000 P 00006 2 S
+SOLUTION/STATISTICS
 VARIANCE FACTOR                     4.0
-SOLUTION/STATISTICS
+SOLUTION/EPOCHS
 AAAA  A    1 P 25:010:00000 25:010:86370 25:010:21600
 BBBB  A    1 P 25:010:00000 25:010:86370 25:010:43200
-SOLUTION/EPOCHS
+SOLUTION/ESTIMATE
     1 STAX   AAAA  A    1 25:010:00000 m    2 0.637810100000000E+07 .300000E-02
     2 STAY   AAAA  A    1 25:010:00000 m    2 0.200000000000000E+02 .200000E-02
     3 STAZ   AAAA  A    1 25:010:00000 m    2 0.300000000000000E+02 .100000E-02
     4 STAX   BBBB  A    1 25:010:00000 m    2 0.637809900000000E+07 .300000E-02
     5 STAY   BBBB  A    1 25:010:00000 m    2 -.200000000000000E+02 .200000E-02
     6 STAZ   BBBB  A    1 25:010:00000 m    2 -.300000000000000E+02 .100000E-02
-SOLUTION/ESTIMATE
+SOLUTION/MATRIX_ESTIMATE L COVA
     1     1  0.90000000000000E-05
     2     1  0.10000000000000E-05  0.40000000000000E-05
     3     3  0.10000000000000E-05
     4     2  0.20000000000000E-05                        0.90000000000000E-05
     5     5  0.40000000000000E-05
     6     6  0.10000000000000E-05
-SOLUTION/MATRIX_ESTIMATE L COVA
%ENDSNX
`

func edited(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(small) }

func without(block string) string {
	start := strings.Index(small, "+"+block)
	end := strings.Index(small, "-"+block)
	return small[:start] + small[end+strings.Index(small[end:], "\n")+1:]
}

func mustRead(t rapid.TB, text string) *epochs.Epoch {
	t.Helper()
	if !Detect(text) {
		t.Fatal("not recognised as SINEX")
	}

	e, err := Read(text)
	if err != nil {
		t.Fatal(err)
	}

	return e
}

func wantWarning(t *testing.T, e *epochs.Epoch, part string) {
	t.Helper()
	if !strings.Contains(strings.Join(e.Warnings, "\n"), part) {
		t.Errorf("no warning has %q: %q", part, e.Warnings)
	}
}

func wantSame(t rapid.TB, got, want *epochs.Epoch, squareMetres float64) {
	t.Helper()
	if !slices.Equal(got.Points, want.Points) || !got.Time.Equal(want.Time) {
		t.Errorf("got %v at %v, want %v at %v", got.Points, got.Time, want.Points, want.Time)
	}
	if !mat.EqualApprox(got.Q, want.Q, squareMetres) {
		t.Errorf("got Q\n%v\nwant\n%v", mat.Formatted(got.Q), mat.Formatted(want.Q))
	}
}

func TestNorthEastUp(t *testing.T) {
	e := mustRead(t, small)
	if want := (epochs.Point{ID: "AAAA", X: 30, Y: 20, Z: 1, Dim: 3}); e.Points[0] != want {
		t.Errorf("got %v, want %v", e.Points[0], want)
	}

	want := mat.NewSymDense(6, nil)
	for at, v := range map[[2]int]float64{{0, 0}: 1, {1, 1}: 4, {2, 2}: 9, {3, 3}: 1, {4, 4}: 4, {5, 5}: 9, {1, 2}: 1, {1, 5}: 2} {
		want.SetSym(at[0], at[1], v*1e-6)
	}

	if !mat.EqualApprox(e.Q, want, 1e-18) || e.UnitError() != 1 {
		t.Errorf("got m0 %g and Q\n%v", e.UnitError(), mat.Formatted(e.Q))
	}
	if e.Free != 0 || len(e.Warnings) > 0 {
		t.Errorf("got free %v and warnings %q", e.Free, e.Warnings)
	}
}

func TestOtherSpellingsReadAlike(t *testing.T) {
	for name, text := range map[string]string{
		"Fortran exponents": edited("E-0", "D-0", "E+0", "d+0"),
		"small letters":     edited("SOLUTION/ESTIMATE", "solution/estimate", "STAX", "stax", "L COVA", "l cova", "%=SNX", "%=snx"),
		"a title":           "Day ten\n\n" + small,
		"four-digit years":  edited("25:010", "2025:010"),
		"padded solutions":  edited("A    1 P", "A 0001 P"),
		"no point codes":    edited("  A    1", "       1"),
		"unclosed comment":  edited("+SOLUTION/STATISTICS", "+FILE/COMMENT\n - a remark\n+SOLUTION/STATISTICS"),
		"quoted titles":     edited("+SOLUTION/STATISTICS", "+FILE/COMMENT\n +SOLUTION/ESTIMATE holds the result\n-FILE/COMMENT\n+SOLUTION/STATISTICS"),
		"a priori blocks": edited("%ENDSNX", "+SOLUTION/APRIORI\n     1 STAX   AAAA  A    1 25:010:00000 m    2 0.6378E+07 .5E+01\n-SOLUTION/APRIORI\n"+
			"+SOLUTION/MATRIX_APRIORI L COVA\n     1     1  0.25E+02\n-SOLUTION/MATRIX_APRIORI L COVA\n%ENDSNX"),
		"a long exponent": edited("     5     5 ", "     5     4  0.10000000000000-999 "),
		"padded lines":    edited("     6     6  0.10000000000000E-05", "     6     6  0.10000000000000E-05 0.0 0.0  "),
	} {
		t.Run(name, func(t *testing.T) { wantSame(t, mustRead(t, text), mustRead(t, small), 0) })
	}
}

// solution writes two stations with a velocity between them in the parameter list.
func solution(form string, covariance *mat.SymDense) string {
	n := covariance.SymmetricDim()
	sigma := func(i int) float64 { return math.Sqrt(covariance.At(i, i)) }
	var b strings.Builder
	b.WriteString("%=SNX 2.02\n+SOLUTION/ESTIMATE\n")
	values := []float64{4e6, 1e6, 4.85e6, 0.01, 4.0001e6, 1.0002e6, 4.8499e6}

	for i, p := range []string{"STAX A", "STAY A", "STAZ A", "VELX A", "STAX B", "STAY B", "STAZ B"} {
		fmt.Fprintf(&b, " %d %s A 1 25:010:00000 m 2 %.14E %.5E\n", i+1, p, values[i], sigma(i))
	}

	var inverse mat.Dense
	if err := inverse.Inverse(covariance); err != nil {
		panic(err)
	}

	b.WriteString("-SOLUTION/ESTIMATE\n+SOLUTION/MATRIX_ESTIMATE " + form + "\n")
	for i := range n {
		first := 0
		end := i + 1
		if form[0] == 'U' {
			first, end = i, n
		}

		for ; first < end; first += 3 {
			fmt.Fprintf(&b, " %5d %5d", i+1, first+1)
			for j := first; j < min(first+3, end); j++ {
				v := map[string]float64{"COVA": covariance.At(i, j), "INFO": inverse.At(i, j), "CORR": covariance.At(i, j) / sigma(i) / sigma(j)}[form[2:]]
				if form[2:] == "CORR" && i == j {
					v = sigma(i)
				}
				fmt.Fprintf(&b, " %21.14E", v)
			}

			b.WriteString("\n")
		}
	}

	return b.String() + "-SOLUTION/MATRIX_ESTIMATE " + form + "\n%ENDSNX\n"
}

func TestEveryKindOfMatrixGivesTheMarginalCovariance(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		covariance := mat.NewSymDense(7, nil)
		covariance.SymOuterK(1e-6, mat.NewDense(7, 7, rapid.SliceOfN(rapid.Float64Range(-1, 1), 49, 49).Draw(t, "root")))
		for i := range 7 {
			covariance.SetSym(i, i, covariance.At(i, i)+1e-7)
		}

		for _, form := range []string{"L COVA", "U COVA", "L CORR", "U CORR", "L INFO", "U INFO"} {
			e := mustRead(t, solution(form, covariance))
			// pick takes the stations from the parameters and turns them.
			pick := mat.NewDense(6, 7, nil)
			for i, row := range e.Frame.Rotation() {
				for j, v := range row {
					pick.Set(i, j, v)
					pick.Set(3+i, 4+j, v)
				}
			}

			var want mat.Dense
			want.Product(pick, covariance, pick.T())
			if !mat.EqualApprox(e.Q, &want, 1e-16) {
				t.Fatalf("%s: got\n%v\nwant\n%v", form, mat.Formatted(e.Q), mat.Formatted(&want))
			}
		}
	})
}

func TestCorrelationsWithOnesOnTheDiagonal(t *testing.T) {
	e := mustRead(t, edited("COVA", "CORR", "0.90000000000000E-05", "1.00000000000000E+00", "0.40000000000000E-05", "1.00000000000000E+00",
		"3  0.10000000000000E-05", "3 1", "6  0.10000000000000E-05", "6 1", "1  0.10000000000000E-05", "1  0.50000000000000E+00"))
	if got := e.Q.At(1, 2); math.Abs(got-0.5*0.002*0.003) > 1e-18 {
		t.Errorf("the covariance of east and up is %g", got)
	}
}

func TestVarianceFactor(t *testing.T) {
	doubled := []string{".300000E-02", ".600000E-02", ".200000E-02", ".400000E-02", ".100000E-02", ".200000E-02"}
	e := mustRead(t, edited(doubled...))
	wantWarning(t, e, "lacked the variance factor 4")
	if got := e.Q.At(1, 5); math.Abs(got-8e-6) > 1e-18 {
		t.Errorf("got %g, want 8e-6", got)
	}

	e = mustRead(t, edited(append(doubled, "  4.0", "  9.0")...))
	wantWarning(t, e, "are 2 times those of the matrix")
	wantSame(t, e, mustRead(t, small), 0)
}

func TestStandardDeviationsOnly(t *testing.T) {
	e := mustRead(t, without(matrixBlock))
	wantWarning(t, e, "uncorrelated")
	if !mat.EqualApprox(e.Q, mat.NewDiagDense(6, []float64{1e-6, 4e-6, 9e-6, 1e-6, 4e-6, 9e-6}), 1e-18) {
		t.Errorf("got\n%v", mat.Formatted(e.Q))
	}
}

func TestSeveralSolutionsAndMonuments(t *testing.T) {
	e := mustRead(t, edited("BBBB  A", "AAAA  B"))
	if e.Points[0].ID != "AAAA" || e.Points[1].ID != "AAAA_B" {
		t.Errorf("got %v", e.Points)
	}

	for name, c := range map[string]struct {
		text  string
		wantY float64
	}{
		"by number": {edited("BBBB  A    1", "AAAA  A    2"), -20},
		"by time":   {edited("BBBB  A    1 P 25:010:00000 25:010", "AAAA  A    2 P 25:009:00000 25:009", "BBBB  A    1", "AAAA  A    2"), 20},
	} {
		e := mustRead(t, c.text)
		wantWarning(t, e, "several solutions for AAAA")
		if len(e.Points) != 1 || math.Abs(e.Points[0].Y-c.wantY) > 1e-9 {
			t.Errorf("%s: got %v", name, e.Points)
		}
	}
}

func TestTime(t *testing.T) {
	velocity := "     7 VELX   BBBB  A    1 25:010:00000 m/y  2 0.100000000000000E-01 .100000E-02\n-SOLUTION/ESTIMATE"
	for _, c := range []struct{ name, text, want string }{
		{"mean epochs", small, "2025-01-10 09:00:00"},
		{"last century", edited("25:010", "98:010"), "1998-01-10 09:00:00"},
		{"reference epochs", strings.ReplaceAll(without(epochsBlock), "25:010:00000", "25:010:00060"), "2025-01-10 00:01:00"},
		{"header", strings.ReplaceAll(without(epochsBlock), "25:010:00000", "00:000:00000"), "2025-01-10 00:00:00"},
		{"velocities", edited("-SOLUTION/ESTIMATE", velocity, "25:010:00000 m ", "20:001:00000 m "), "2020-01-01 00:00:00"},
	} {
		if got := mustRead(t, c.text).Time.Format(time.DateTime); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestBadFiles(t *testing.T) {
	for want, text := range map[string]string{
		"line 17: the block SOLUTION/MATRIX_ESTIMATE never ends": small[:len(small)-60],
		"line 16: the block SOLUTION/ESTIMATE of line 9 has not": edited("-SOLUTION/ESTIMATE\n", ""),
		"line 26: a second SINEX solution":                       small + small,
		"no SOLUTION/ESTIMATE block, and so no coordinates":      without(estimateBlock),
		"only normal equations":                                  strings.ReplaceAll(without(estimateBlock), matrixBlock, normalsBlock),
		"no station position":                                    edited(" STAX", " VELX", " STAY", " VELY", " STAZ", " VELZ"),
		"line 13: site BBBB has no STAZ":                         edited("STAZ   BBBB", "VELZ   BBBB"),
		"line 15: STAY of BBBB is given twice":                   edited("STAZ   BBBB", "STAY   BBBB"),
		"line 15: parameter 5 appears twice":                     edited("6 STAZ", "5 STAZ"),
		"line 10: STAX of AAAA is \"NaN\"":                       edited("0.637810100000000E+07", "NaN"),
		"line 10: STAX of AAAA has the unit \"mm\"":              edited("m    2", "mm   2"),
		"line 10: site AAAA lies 637.81 km":                      edited("E+07", "E+06"),
		"line 10: an estimate needs ten fields":                  edited("     1 STAX   AAAA  A    1", " 1 STAX AAAA"),
		"line 6: the time 25:410:86370 has no such day":          edited("25:010:86370", "25:410:86370"),
		"line 17: the title of SOLUTION/MATRIX_ESTIMATE must":    edited("COVA", "SRIF"),
		"line 23: the matrix has an element (7, 6)":              edited("     6     6", "     7     6"),
		"line 23: the matrix element (1, 1) was given before":    edited("     6     6", "     1     1"),
		"line 15: STAZ of BBBB has a standard deviation, but":    edited("     6     6", "     6     5"),
		"line 17: the INFO matrix is not positive definite":      edited("COVA", "INFO", "     6     6", "     6     5"),
		"not positive semi-definite":                             edited("2  0.20000000000000E-05", "2  0.20000000000000E-04"),
		"every station's standard deviation is zero":             strings.ReplaceAll(without(matrixBlock), "E-02", "E-999"),
	} {
		if _, err := Read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestDetectLeavesOtherFormats(t *testing.T) {
	for _, text := range []string{"", "id,x,y\nA,1,2\n", "<gama-local/>", "110001+00000001 81..00+00001000"} {
		if Detect(text) {
			t.Errorf("%q is taken for SINEX", text)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{small, without(matrixBlock), edited("COVA", "CORR"), edited("COVA", "INFO"), edited("BBBB  A    1", "AAAA  A    2")} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		Detect(text)
		e, err := Read(text)
		if err != nil {
			return
		}

		for _, p := range e.Points {
			if radius := length(e.Frame.Geocentric(p.XYZ())); !(radius > 6.3e6 && radius < 6.5e6) {
				t.Errorf("%v is not on the Earth", p)
			}
		}
	})
}
