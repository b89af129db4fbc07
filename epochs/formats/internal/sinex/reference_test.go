package sinex

import (
	"math"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/reference"
)

func readReference(t *testing.T, name string) *epochs.Epoch {
	t.Helper()
	return mustRead(t, string(reference.Read(t, "sinex", name)))
}

func TestLowerAndUpperTrianglesAgree(t *testing.T) {
	wantSame(t, readReference(t, "testsnx2.in.snx"), readReference(t, "testsnx1.in.snx"), 0)
}

// The first station's position and total variance, as printed, survive the change of frame.
func TestReferenceFiles(t *testing.T) {
	for _, c := range []struct {
		file, id, time  string
		stations        int
		position, sigma [3]float64
	}{
		{"testsnx1.in.snx", "5503", "2001-11-29 11:59:45", 20, [3]float64{-4590634.419237, -275479.222371, -4404636.369777}, [3]float64{5.60395, 4.65144, 4.41895}},
		{"STR1AUSPOS.SNX", "ALIC", "2025-11-29 11:59:45", 15, [3]float64{-4052052.968844, 4212835.950741, -2545104.266329}, [3]float64{1.35326, 1.27519, 1.09485}},
		{"testgx8.snx", "1", "2008-01-01 00:00:00", 2, [3]float64{-4787264.52, 560595.5704, -4163681.6023}, [3]float64{108.159, 43.1862, 103.127}},
		{"F1_231600.SNX", "BRUX", "2023-06-09 11:59:45", 3, [3]float64{4027881.334020, 306998.806717, 4919499.051517}, [3]float64{0.657855, 0.2601, 0.81189}},
	} {
		e := readReference(t, c.file)
		if len(e.Points) != c.stations || e.Points[0].ID != c.id || e.Time.Format(time.DateTime) != c.time {
			t.Errorf("%s: got %d stations from %s at %v", c.file, len(e.Points), e.Points[0].ID, e.Time)
		}

		for i, v := range e.Frame.Geocentric(e.Points[0].XYZ()) {
			if math.Abs(v-c.position[i]) > 1e-6 {
				t.Errorf("%s: coordinate %d is %.6f, want %.6f", c.file, i, v, c.position[i])
			}
		}

		total := 1000 * e.UnitError() * math.Sqrt(e.Q.At(0, 0)+e.Q.At(1, 1)+e.Q.At(2, 2))
		if math.Abs(total/length(c.sigma)-1) > 1e-5 {
			t.Errorf("%s: the point error is %g mm, want %g", c.file, total, length(c.sigma))
		}
	}
}

func TestDailyFilesShareAFrame(t *testing.T) {
	first := readReference(t, "F1_231600.SNX")
	wantWarning(t, first, "the vertical at TRO1")
	for day, name := range []string{"F1_231610.SNX", "F1_231620.SNX"} {
		e := readReference(t, name)
		if *e.Frame != *first.Frame || !e.Time.Equal(first.Time.AddDate(0, 0, day+1)) {
			t.Errorf("%s: got %v at %v", name, e.Frame, e.Time)
		}
	}
}
