package report

import (
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"deformation-monitor/epochs"
)

type annotated interface {
	Note(findings ...epochs.Finding)
}

func everyResult() []annotated {
	return []annotated{
		&Adjustment{}, &AlertDetail{}, &Alerts{}, &Change{}, &ChangedNote{}, &ChannelTests{}, &Checklist{}, &Comparison{}, &Coordinates{},
		&Demo{}, &Design{}, &Differences{}, &Discarded{}, &Epoch{}, &Epochs{}, &Export{}, &FieldCheck{}, &Import{},
		&LoadImport{}, &LoadSeries{}, &Loads{}, &MailedReports{}, &NewToken{}, &Notes{}, &Pairs{}, &Pass{}, &Pictures{}, &Plan{},
		&Precision{}, &Preview{}, &Profile{}, &Resent{}, &Residuals{}, &Series{}, &SeriesSet{}, &Settings{}, &SettingsHistory{},
		&Sites{}, &Ties{}, &Tokens{}, &Trends{}, &UploadPreview{},
	}
}

func TestEveryResultHasWarningsAndFindings(t *testing.T) {
	for _, result := range everyResult() {
		check := func(warnings, findings string) {
			encoded, err := json.Marshal(result)
			if err != nil {
				t.Fatal(err)
			}

			var keys map[string]json.RawMessage
			if err := json.Unmarshal(encoded, &keys); err != nil {
				t.Fatal(err)
			}
			if string(keys["warnings"]) != warnings || string(keys["findings"]) != findings {
				t.Errorf("%T has the warnings %s and the findings %s", result, keys["warnings"], keys["findings"])
			}
		}

		check(`[]`, `[]`)

		finding := epochs.Doubtf("some-code", "Look.")
		result.Note(finding, finding)
		check(`["Look."]`, `[{"code":"some-code","weight":"doubt","text":"Look."}]`)
	}
}

func TestNoResultIsMissingFromTheList(t *testing.T) {
	var listed []string
	for _, result := range everyResult() {
		listed = append(listed, reflect.TypeOf(result).Elem().Name())
	}

	var declared []string
	names, _ := filepath.Glob("*.go") // Only a bad pattern fails.
	for _, name := range names {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}

		for _, declaration := range file.Decls {
			method, isFunc := declaration.(*ast.FuncDecl)
			if isFunc && method.Name.Name == "Document" {
				receiver := method.Recv.List[0].Type.(*ast.StarExpr)
				declared = append(declared, receiver.X.(*ast.Ident).Name)
			}
		}
	}

	slices.Sort(declared)
	if !slices.Equal(listed, declared) {
		t.Errorf("the results are %q, but the list has %q", declared, listed)
	}
}

func TestNotingLeavesAnEarlierCopyAlone(t *testing.T) {
	cached := NewCaveats(epochs.Remarkf("a", "A."), epochs.Remarkf("b", "B."), epochs.Remarkf("c", "C."))
	first, second := cached, cached
	first.Note(epochs.Remarkf("first", "First."))
	second.Note(epochs.Remarkf("second", "Second."))

	if len(cached.Warnings) != 3 || first.Findings[3].Code != "first" || first.Warnings[3] != "First." {
		t.Errorf("the original is %v, and the first copy %v", cached, first)
	}
}
