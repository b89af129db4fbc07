package demo

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/simulate"
)

// These end the names of the sites with a long record.
const (
	stationSuffix   = "-station"
	reservoirSuffix = "-reservoir"
)

// runStation stores and judges two weeks of an automatic station's log.
func runStation(ctx context.Context, svc *service.Service, site string, seed uint64) (report.DemoRecord, error) {
	record := report.DemoRecord{
		Site:  site,
		Truth: "an automatic station with untidy noise, whose prism P05 drops by 8 mm",
		Try:   "monitor trends " + site,
	}

	return record, storeRecord(ctx, svc, &record, stationLog(seed))
}

func stationLog(seed uint64) string {
	const (
		cycles, dropCycle = 84, 60
		// The pillar, its references and twelve prisms keep the demo quick.
		points = 19
	)

	station := simulate.NewUntidyStation(seed)
	truth := station.Points[:points]

	var log strings.Builder
	log.WriteString(simulate.LogHeadings)
	for cycle := range cycles {
		if cycle == dropCycle {
			truth = simulate.Moved(truth, [3]float64{2: -8}, "P05")
		}
		writeCycle(&log, station.Cycle(truth))
	}

	return log.String()
}

// writeCycle writes a row for each sight: a direction, a zenith angle and a slope distance.
func writeCycle(log *strings.Builder, survey *epochs.Survey) {
	const (
		degrees = 180 / math.Pi
		step    = 10 * time.Second
	)

	when := survey.Time
	for sight := range slices.Chunk(survey.Groups[0].Observations, 3) {
		fmt.Fprintf(log, "%s,%s,%s,%.5f,%.5f,%.4f\n",
			when.Format(time.DateTime), sight[0].From, sight[0].To, sight[0].Value*degrees, sight[1].Value*degrees, sight[2].Value)
		when = when.Add(step)
	}
}

// runReservoir stores and judges four years of a dam with its loads.
func runReservoir(ctx context.Context, svc *service.Service, site string, seed uint64) (report.DemoRecord, error) {
	record := report.DemoRecord{
		Site:  site,
		Truth: fmt.Sprintf("a dam that follows its reservoir and the air, until C3 slips by %g mm", 1000*simulate.ReservoirSlip),
		Try:   "monitor series " + site + " C3 --load level --load air --fit-to 2024-12-31",
	}

	dam := simulate.NewReservoir(seed)
	loads := []analysis.File{{Name: "simulated-loads.csv", Content: []byte(dam.Loads)}}
	if _, err := svc.ImportLoads(ctx, site, loads, service.LoadOptions{}); err != nil {
		return record, err
	}

	return record, storeRecord(ctx, svc, &record, dam.Coordinates)
}

// storeRecord stores and judges the epochs of a table, and notes the alerts that are left unresolved.
func storeRecord(ctx context.Context, svc *service.Service, record *report.DemoRecord, table string) error {
	imported, err := store(ctx, svc, record.Site, analysis.Source{{Name: "simulated.csv", Content: []byte(table)}})
	if err != nil {
		return err
	}
	record.Epochs = len(imported.Epochs)

	raised, err := svc.Alerts(ctx, service.AlertQuery{Site: record.Site})
	if err != nil {
		return err
	}

	record.Raised = raised.Total
	record.Unresolved = []string{}
	for _, alert := range raised.Alerts {
		if alert.State != alerts.Resolved {
			record.Unresolved = append(record.Unresolved, alert.Message)
		}
	}

	return nil
}
