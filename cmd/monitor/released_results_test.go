//go:build unix

package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/release"
	"deformation-monitor/internal/report"
)

// releasedResults has each command that prints JSON, with the type that it prints. They run in this order on
// the first release's site. $EXAMPLES is the folder of examples, and $OUT one for what they write.
var releasedResults = []struct {
	name, args string
	result     any
}{
	{"version", "", new(versionInfo)},
	{"adjust", "$EXAMPLES/dam/2025-01-15.gkf -o $OUT/dam.json", new(report.Adjustment)},
	{"datum", "$OUT/dam.json", new(report.Coordinates)},
	{"compare", "$OUT/dam.json $EXAMPLES/dam/2025-12-15.gkf", new(report.Comparison)},
	{"precision", "$OUT/dam.json distance C1 C9", new(report.Precision)},
	{"check", "$EXAMPLES/networks/levelling.gkf", new(report.FieldCheck)},
	{"ties", "$EXAMPLES/papers/hermanowski-levelling.gkf", new(report.Ties)},
	{"design", "$EXAMPLES/networks/quay-plan.gkf", new(report.Design)},
	{"import", "gnss $EXAMPLES/formats/gnss-1.snx $EXAMPLES/formats/gnss-2.snx", new(report.Import)},
	{"sites", "", new(report.Sites)},
	{"epochs", "dam", new(report.Epochs)},
	{"displacements", "dam", new(report.Comparison)},
	{"series", "dam C5", new(report.Series)},
	{"notes add", "dam Cleaned --point C5 --time 2025-06-01", new(report.ChangedNote)},
	{"notes", "dam", new(report.Notes)},
	{"notes remove", "dam 1", new(report.ChangedNote)},
	{"reports", "dam", new(report.MailedReports)},
	{"pairs", "dam", new(report.Pairs)},
	{"change", "dam distance C5 R5", new(report.Change)},
	{"differences", "dam distance C5 R5", new(report.Differences)},
	{"settings", "dam axis={through=['C1','C9']}", new(report.Settings)},
	{"profile", "dam", new(report.Profile)},
	{"settings", "gnss expect_every=36500d", new(report.Settings)},
	{"plan", "dam", new(report.Plan)},
	{"export", "gnss $OUT/export", new(report.Export)},
	{"sites rename", "gnss slope", new(report.Sites)},
	{"sites archive", "slope --confirm", new(report.Sites)},
	{"sites unarchive", "slope", new(report.Sites)},
	{"alerts discard", "chat", new(report.Discarded)},
	{"process", "", new(report.Pass)},
	{"alerts", "dam", new(report.Alerts)},
	{"alerts show", "1", new(report.AlertDetail)},
	{"alerts ack", "2 --by surveyor", new(report.AlertDetail)},
	{"alerts test", "", new(report.ChannelTests)},
	{"include", "dam 2", new(report.Epoch)},
	{"baseline", "dam 1", new(report.Epoch)},
	{"exclude", "dam 2", new(report.Epoch)},
	{"tokens create", "dashboard", new(report.NewToken)},
	{"tokens list", "", new(report.Tokens)},
	{"tokens revoke", "dashboard", new(report.Tokens)},
	{"demo", "", new(report.Demo)},
}

// releasedTables has a command line for each table that can be printed as CSV.
var releasedTables = []string{
	"adjust $EXAMPLES/dam/2025-01-15.gkf",
	"adjust $EXAMPLES/networks/levelling.gkf --residuals",
	"datum --site dam",
	"compare $EXAMPLES/dam/2025-01-15.gkf $EXAMPLES/dam/2025-12-15.gkf",
	"precision --site dam distance C1 C9",
	"check $EXAMPLES/networks/levelling.gkf",
	"ties $EXAMPLES/papers/hermanowski-levelling.gkf",
	"design $EXAMPLES/networks/quay-plan.gkf",
	"design $EXAMPLES/networks/quay-plan.gkf --list observations",
	"design $EXAMPLES/networks/quay-plan.gkf --add $EXAMPLES/networks/quay-candidates.gkf --list candidates",
	"import gnss $EXAMPLES/formats/gnss-1.snx",
	"sites",
	"epochs dam",
	"settings dam",
	"settings dam --history",
	"displacements dam",
	"series dam C5",
	"notes dam",
	"pairs dam",
	"reports dam",
	"change dam distance C5 R5",
	"change dam strain R1 R2 C5",
	"differences dam distance C5 R5",
	"settings dam axis={through=['C1','C9']}",
	"profile dam",
	"process",
	"alerts dam",
	"alerts show 1",
	"alerts ack 2 --by surveyor",
	"alerts test",
	"include dam 2",
	"exclude dam 2",
	"baseline dam 1",
	"tokens list",
	"tokens revoke fixture",
	"demo",
}

// runLine runs a command line in which $EXAMPLES and $OUT stand for folders.
func (in *installation) runLine(line string) []byte {
	in.t.Helper()
	folders := map[string]string{"EXAMPLES": "../../examples", "OUT": in.dir}

	args := strings.Fields(line)
	for i, arg := range args {
		args[i] = os.Expand(arg, func(name string) string { return folders[name] })
	}

	return in.run(args...)
}

// The keys come from each result's type, since real output leaves some out.
// Decoding the real output shows that the command does print that type.
func TestReleasedJSON(t *testing.T) {
	t.Parallel()
	in := newInstallation(t, http.StatusOK)
	in.restore(firstRelease)

	var list release.List
	for _, command := range releasedResults {
		decoder := json.NewDecoder(bytes.NewReader(in.runLine(command.name + " " + command.args + " --json")))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(command.result); err != nil {
			t.Errorf("monitor %s does not print a %T: %v", command.name, command.result, err)
		}

		list.Include("monitor "+command.name, release.Keys(reflect.TypeOf(command.result), "json"))
	}

	list.Include("webhook", release.Keys(reflect.TypeFor[alerts.Message](), "json"))

	// Between them, these surveys give every key of the epoch file outside its quality.
	in.runLine("adjust $EXAMPLES/networks/levelling.gkf -o $OUT/levelling.json")
	noError(t, os.WriteFile(filepath.Join(in.dir, "rare.json"), []byte(epochWithRareKeys), 0o600))
	in.runLine("import rare $OUT/rare.json")
	in.runLine("export rare $OUT/rare")
	for _, name := range []string{"dam.json", "levelling.json", "export/epoch-00001.json", "rare/epoch-00001.json"} {
		epoch := decodeObject(t, contentOf(t, filepath.Join(in.dir, name)))
		list.Include("epoch file", release.Shape(epoch))
	}
	list.Include("epoch file's quality", release.Keys(reflect.TypeFor[epochs.Quality](), "json"))

	in.runLine("displacements slope --from 1 --to 2 --datum given --geojson $OUT/gnss.geojson")
	in.runLine("displacements dam --fixed R1,R2 --epsg 2180 --geojson $OUT/dam.geojson")
	for _, name := range []string{"gnss.geojson", "dam.geojson"} {
		list.Include("GeoJSON", release.Shape(decodeObject(t, contentOf(t, filepath.Join(in.dir, name)))))
	}

	guard(t, "json", list)
}

const epochWithRareKeys = `{
	"format": "monitor-epoch/1", "time": "2025-01-01T00:00:00Z", "free": [], "m0_apriori": 1, "m0": 1, "dof": 1,
	"warnings": ["simulated"],
	"points": [{"id": "A", "z": 1, "location": [0, 0]}, {"id": "B", "z": 2, "location": [0, 10]}],
	"q": [[1], [0, 1]]
}`

func TestReleasedCSV(t *testing.T) {
	t.Parallel()
	in := newInstallation(t, http.StatusOK)
	in.restore(firstRelease)

	var list release.List
	for _, line := range releasedTables {
		header, err := csv.NewReader(bytes.NewReader(in.runLine(line + " --csv"))).Read()
		noError(t, err)

		for _, column := range header {
			list.Addf("monitor %s has the column %s", line, column)
		}
	}

	guard(t, "csv", list)
}
