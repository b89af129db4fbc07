package htmlreport

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/report"
)

// benchmarks has so many points, of which the last has settled 8 mm.
func benchmarks(count int) *report.Comparison {
	c := &report.Comparison{Alpha: 0.05}
	for n := range count {
		c.Points = append(c.Points, report.Displacement{
			Position: report.Position{ID: fmt.Sprint("B", n+1), Z: new(1.0)}, Detectable: new(1.0),
			Shift: report.Shift{DZ: new(0.1), Errors: report.Errors{SZ: new(0.3)}},
		})
	}

	last := &c.Points[count-1]
	last.DZ = new(-8.0)
	last.Total = 8
	last.TotalError = 0.3
	last.Significant = true
	return c
}

func TestSummaryNeverCallsAPointStable(t *testing.T) {
	c := benchmarks(3)
	// A larger displacement that is not significant is no movement.
	c.Points[0].Total = 30
	if got, want := Summary(c), "1 of 3 points moved significantly. The movement is at B3: a settlement of 8.0\u00a0mm ±\u00a00.30\u00a0mm."; got != want {
		t.Errorf("got %q, want %q", got, want)
	}

	c.Points[2].Significant = false
	if got := Summary(c); got != "No movement is significant at any of the 3 points." {
		t.Errorf("got %q", got)
	}

	c.GlobalTest.Significant = true
	if !strings.Contains(Summary(c), "changed its shape") {
		t.Errorf("a failed global test gives %q", Summary(c))
	}
}

func TestEachWarningStandsOnceAndNamesItsPoints(t *testing.T) {
	moved := epochs.Doubtf("fixed-point-moved", "R4 moved.")
	short := report.NewCaveats(epochs.Remarkf("cycle-unresolved", "Short record."))
	r := Report{Comparison: &report.Comparison{Caveats: report.NewCaveats(moved)}, Series: []*report.Series{
		{Point: "A", Caveats: short},
		{Point: "B", Caveats: short, Trend: &report.Trend{Outlook: report.Outlook{Failure: &report.Failure{}}}},
	}}
	r.Series[0].NoteShared(report.SharedFindings{Compared: epochs.Findings{moved}, From: 1, To: 3})

	want := []string{"R4 moved.", "Series of A and B: Short record.", "Series of B: It is speeding up: see the estimate of failure under its figure."}
	if got := []string(r.AllCaveats().Warnings); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestALongReportListsWhatMovedFirst(t *testing.T) {
	var page strings.Builder
	if err := (&Report{Comparison: benchmarks(200)}).Write(&page); err != nil {
		t.Fatal(err)
	}
	moved, all, _ := strings.Cut(page.String(), "<caption>All points")
	if strings.Count(moved, "<td>B") != 1 || !strings.Contains(moved, `<td>B200</td><td class="number">−8.00</td>`) || strings.Count(all, "<td>B") != 200 {
		t.Errorf("the tables have %d and %d rows", strings.Count(moved, "<td>B"), strings.Count(all, "<td>B"))
	}
}
