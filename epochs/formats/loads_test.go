package formats_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"deformation-monitor/epochs/formats"
)

// spell writes loads as "level[m] 01-02T00=207.5 …; air[°C] …".
func spell(t *formats.LoadTable) string {
	var loads []string
	for _, load := range t.Loads {
		words := fmt.Sprintf("%s[%s]", load.Name, load.Unit)
		for _, r := range load.Readings {
			words += fmt.Sprintf(" %s=%g", r.Time.Format("01-02T15"), r.Value)
		}
		loads = append(loads, words)
	}
	return strings.Join(loads, "; ")
}

func TestReadLoads(t *testing.T) {
	for name, c := range map[string]struct{ content, want, finding, unread string }{
		"gaps and disorder": {
			content: "date,level [m],air (°C)\n2025-01-03,207.5,\n2025-01-02,NaN,-1.5\n2025-01-04,-9999.0,0\n",
			want:    "level[m] 01-03T00=207.5; air[°C] 01-02T00=-1.5 01-04T00=0",
		},
		"a title, two columns of time and decimal commas": {
			content: "Talsperre\nDatum;Zeit;Stauhöhe [m]\n02.01.2025;06:00;207,125\n03.01.2025;06:00;207,5\n",
			want:    "Stauhöhe[m] 01-02T06=207.125 01-03T06=207.5",
		},
		"a time under an unknown heading": {content: "päivä\tp [hPa]\n2025-01-02\t990\n", want: "p[hPa] 01-02T00=990"},
		"spaces":                          {content: "date level [m]\n2025-01-02 207\n", want: "level[m] 01-02T00=207"},
		"a logger's row of units":         {content: "TIMESTAMP,rain\nTS,mm\n2025-01-02 01:00,3\n", want: "rain[] 01-02T01=3"},
		"notes": {
			content: "date,level,note\n2025-01-02,1,ice\n# gauge cleaned\n", want: "level[] 01-02T00=1", finding: "load-column-left-out",
		},
		"one time twice": {content: "date,level\n2025-01-02,1\n2025-01-02,2\n", want: "level[] 01-02T00=2", finding: "load-read-twice"},
		"a bad cell": {
			content: "date,level\n2025-01-02,1\n2025-01-03,2o7\n", want: "level[] 01-02T00=1", unread: `loads.csv: line 3: column "level"`,
		},
		"a decimal comma among commas": {
			content: "date,level,air\n2025-01-02,207,4\n2025-01-03,207,5,4\n",
			want:    "level[] 01-02T00=207; air[] 01-02T00=4", unread: "line 3: it has 4 cells under 3 headings",
		},
	} {
		t.Run(name, func(t *testing.T) {
			table, err := formats.ReadLoads("loads.csv", []byte(c.content), formats.Options{})
			if err != nil {
				t.Fatal(err)
			}

			if got := spell(table); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			if (c.finding == "" && len(table.Findings) > 0) || (c.finding != "" && !table.Findings.Has(c.finding)) {
				t.Errorf("the findings are %v, want %q", table.Findings, c.finding)
			}
			if (table.Unread == nil) != (c.unread == "") || !strings.Contains(fmt.Sprint(table.Unread), c.unread) {
				t.Errorf("unread is %v, want %q", table.Unread, c.unread)
			}
		})
	}
}

func TestReadLoadsRefuses(t *testing.T) {
	for content, c := range map[string]struct {
		words    string
		notLoads bool
	}{
		"date,point,height\n2025-01-02,7,100\n":      {`"point" names points`, true},
		"2025-01-02,1\n2025-01-03,2\n":               {"a row of headings", true},
		"date,level [m],Level\n2025-01-02,1,2\n":     {"two columns are named", false},
		"date,level\n13/01/2025,1\n03/04/2025,207\n": {"line 3: the date is ambiguous", false},
	} {
		_, err := formats.ReadLoads("loads.csv", []byte(content), formats.Options{})
		if err == nil || !strings.Contains(err.Error(), c.words) || errors.Is(err, formats.ErrNotLoads) != c.notLoads {
			t.Errorf("%q: got %v, want %q", content, err, c.words)
		}
	}
}

func FuzzReadLoads(f *testing.F) {
	f.Add("date,level [m],air\n2025-01-03,207.5,\n2025-01-02,NaN,-1.5\n")
	f.Add("Datum Zeit h [m]\n02.01.2025 06:00 207,1\n")
	f.Fuzz(func(t *testing.T, content string) {
		table, err := formats.ReadLoads("loads.csv", []byte(content), formats.Options{})
		if err != nil {
			return
		}

		for _, load := range table.Loads {
			for i := 1; i < len(load.Readings); i++ {
				if !load.Readings[i].Time.After(load.Readings[i-1].Time) {
					t.Fatalf("%s is out of order", load.Name)
				}
			}
		}
	})
}
