package service_test

import (
	"bytes"
	"maps"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/xuri/excelize/v2"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

// sheets holds a workbook's numbers by the sheet, the point and the epoch.
type sheets map[[3]string]float64

func readWorkbook(t *testing.T, s *service.Service, q service.Query) sheets {
	t.Helper()
	var content bytes.Buffer
	must(0, must(s.Workbook(t.Context(), "dam", q, nil)).Write(&content))
	file := must(excelize.OpenReader(&content))

	numbers := sheets{}
	for _, name := range []string{"dx", "dy", "Error of dx", "Error of dy"} {
		rows := must(file.GetRows(name, excelize.Options{RawCellValue: true}))
		for _, row := range rows[1:] {
			for i, text := range row[2:] {
				if text != "" {
					numbers[[3]string{name, rows[0][2+i], row[1]}] = must(strconv.ParseFloat(text, 64))
				}
			}
		}
	}

	return numbers
}

func (s sheets) want(t *testing.T, point string, epoch int, want report.Shift) {
	t.Helper()
	for name, value := range map[string]float64{"dx": *want.DX, "dy": *want.DY, "Error of dx": *want.SX, "Error of dy": *want.SY} {
		got, found := s[[3]string{name, point, strconv.Itoa(epoch)}]
		if !found || math.Abs(got-value) > 0.51e-4 {
			t.Errorf("%s of %s at epoch %d is %v, want %v", name, point, epoch, got, value)
		}
	}
}

func TestWorkbookAgreesWithSeriesAndDisplacements(t *testing.T) {
	s := servicetest.New(t)

	// P5 comes late, P6 is missed once, and P7 moves.
	for day, absent := range []string{"P5", "", "P6", ""} {
		truth := simulate.Grid(1, 9, stransform.Plane)
		truth[6].X += 0.005 * float64(day)
		truth = slices.DeleteFunc(truth, func(p epochs.Point) bool { return p.ID == absent })
		must(s.Import(t.Context(), "dam", []analysis.Source{servicetest.File(t, day, simulate.Plane(uint64(day), truth))}, service.ImportOptions{}))
	}

	for _, choice := range []config.Choice{{}, {Fixed: []string{"P1", "P9"}, Ignore: []string{"P2"}}} {
		q := service.Query{Choice: choice}
		book := readWorkbook(t, s, q)

		readings := 0
		for _, p := range must(s.Displacements(t.Context(), "dam", q)).Points {
			book.want(t, p.ID, 4, p.Shift)
			for _, r := range must(s.Series(t.Context(), "dam", p.ID, q)).Epochs {
				book.want(t, p.ID, r.Number, r.Shift)
				readings++
			}
		}

		if want := 4*(9-len(choice.Ignore)) - 2; readings != want || len(book) != 4*want {
			t.Errorf("there are %d readings and %d numbers, want %d readings of 4 numbers", readings, len(book), want)
		}
	}

	// With this little memory, the series are made a few points at a time.
	whole := readWorkbook(t, s, service.Query{})
	s.SetMemoryLimit(80_000)
	if inPasses := readWorkbook(t, s, service.Query{}); !maps.Equal(inPasses, whole) {
		t.Errorf("several passes give %v, and one gives %v", inPasses, whole)
	}

	_, err := s.Workbook(t.Context(), "dam", service.Query{}, []string{"Q*"})
	servicetest.WantProblem(t, err, fault.ErrInvalid, `"Q*" matches no point`)
}
