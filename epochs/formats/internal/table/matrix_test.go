package table

import (
	"strings"
	"testing"

	"deformation-monitor/epochs"
)

// covariance is what every table below means, in mm², for x and y of A and z of B.
var covariance = [3][3]float64{{4, 1, -2}, {1, 9, 0.5}, {-2, 0.5, 16}}

const withSigmas = "id,n,e,h,sn,se,sh\nA,1,2,,2,3,\nB,,,3,,,4\n"

func checkCovariance(t *testing.T, e *epochs.Epoch) {
	t.Helper()
	for i, row := range covariance {
		for j, want := range row {
			if got := e.Q.At(i, j) * e.UnitError() * e.UnitError() * 1e6; !near(got, want) {
				t.Errorf("(%d, %d) is %g, want %g", i, j, got, want)
			}
		}
	}

	if mentions(e.Warnings, "uncorrelated") {
		t.Errorf("warnings: %q", e.Warnings)
	}
}

func TestMatrixHoweverSaved(t *testing.T) {
	const bare = "id,n,e,h\nA,1,2,\nB,,,3\n"
	for name, c := range map[string]struct{ table, matrix string }{
		"full":              {withSigmas, "4,1,-2\n1,9,0.5\n-2,0.5,16\n"},
		"lower":             {withSigmas, "4\n1 9\n-2 0,5 16\n"},
		"lower, commas":     {withSigmas, "4\r\n1, 9\r\n-2, 0.5, 16\r\n"},
		"upper":             {withSigmas, "Q of 2025\n4\t1\t-2\n\t9\t0.5\n\t\t16\n"},
		"upper over zeros":  {withSigmas, "4;1;-2\n0;9;0,5\n0;0;16\n"},
		"labelled":          {withSigmas, ",A x,A y,B z\nA x,4,1,-2\nA y,1,9,0.5\nB z,-2,0.5,16\n"},
		"numbered":          {withSigmas, ";1;2;3\n1;4\n2;1;9\n3;-2;0.5;16\n"},
		"in any scale":      {withSigmas, "8e-9\n2e-9 18e-9\n-4e-9 1e-9 32e-9\n"},
		"as the columns":    {"id,e,n,h,se,sn,sh\nA,2,1,,3,2,\nB,,,3,,,4\n", "9\n1 4\n0.5 -2 16\n"},
		"as x, y, z":        {"id,e,n,h,se,sn,sh\nA,2,1,,3,2,\nB,,,3,,,4\n", "4\n1 9\n-2 0.5 16\n"},
		"m0 and a unit":     {"m0 = 2\n" + bare, "Cofactors [cm²]\n0.01\n0.0025 0.0225\n-0.005 0.00125 0.04\n"},
		"covariances in m²": {bare, "4e-6\n1e-6 9e-6\n-2e-6 5e-7 16e-6\n"},
	} {
		t.Run(name, func(t *testing.T) { checkCovariance(t, mustRead(t, c.table, c.matrix, Options{}).Epoch) })
	}
}

func TestMatrixTurnsWithTheAxes(t *testing.T) {
	// x is east and y south.
	checkCovariance(t, mustRead(t, "id,n,e,h,sn,se,sh\nA,1,2,,3,2,\nB,,,3,,,4\n", "9\n-1 4\n-0.5 -2 16\n", Options{Axes: "es"}).Epoch)
}

func TestMatrixRefused(t *testing.T) {
	for matrix, want := range map[string]string{
		"4\n1 9\n":                  "2 rows, but the 2 points have 3 coordinates",
		"4\n1 9\n1 1 16\n1 1 1 1\n": "more numbers than",
		"4 1 1\n1 9\n1 1 16\n":      "expected",
		"4 1 1\n2 9 1\n1 1 16\n":    "not symmetric",
		"16\n1 4\n1 1 9\n":          "does not fit the table",
		"B 4\nA 1 9\nA 1 1 16\n":    `labelled "B"`,
		"4\n1 9\n1 x 16\n":          `line 3: "x" is not a number`,
		"4\n7 9\n0 0 16\n":          "not positive semi-definite",
	} {
		if _, err := read(withSigmas, matrix, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", matrix, err, want)
		}
	}
}
