package pages

import (
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/config"
)

func postedForm(t *testing.T, values url.Values, fields ...*field) *form {
	t.Helper()
	r := httptest.NewRequestWithContext(t.Context(), "POST", "/", strings.NewReader(values.Encode()))
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")

	f := newForm("f", fields...)
	if err := f.read(r); err != nil {
		t.Fatal(err)
	}
	return f
}

func TestFormReadsNumbersWithEitherDecimalMark(t *testing.T) {
	for text, want := range map[string]float64{"2.5": 2.5, "2,5": 2.5, "−0,25": -0.25, "0,125": 0.125, "1000,125": 1000.125, "": 0} {
		f := postedForm(t, url.Values{"n": {" " + text}}, &field{Kind: numberField, Name: "n"})
		if got := f.number("n"); got != want || !f.Valid() {
			t.Errorf("%q is read as %g, want %g; refused: %v", text, got, want, !f.Valid())
		}
	}

	for _, text := range []string{"1,000.5", "1,500", "-12,000", "1 000", "5 mm", "NaN", "inf", "1e999"} {
		f := postedForm(t, url.Values{"n": {text}}, &field{Kind: numberField, Name: "n"})
		if got := f.number("n"); got != 0 || f.Valid() {
			t.Errorf("%q is read as %g", text, got)
		}
	}
}

func TestACommaThatMayMarkThousandsIsNotGuessed(t *testing.T) {
	reading := func(f *form) { readOptions(f, config.ReadingOptions, nil) }
	ofAxis := func(f *form) { readChainages(f); readCoordinates(f) }

	for _, c := range []struct {
		read       func(*form)
		name, text string
		refused    bool
	}{
		{reading, "centring_mm", "1,500", true},
		{reading, "coordinates", "B\t1,500\t2,250", true},
		{reading, "coordinates", "B\t1,500\t5000,250", false},
		{reading, "coordinates", "B=1,500", false},
		{ofAxis, "chainages", "A 750\nB 1,500", true},
		{ofAxis, "chainages", "A 0,000\nB 1,500", false},
		{ofAxis, "coordinates", "1,500 20\n30 40", true},
	} {
		f := newForm("f", &field{Kind: linesField, Name: "chainages"})
		for _, o := range config.ReadingOptions {
			f.add(optionField(o, &config.Reading{}))
		}

		f.fill(url.Values{c.name: {c.text}})
		c.read(f)

		want := ""
		if c.refused {
			want = "The comma in 1,500 can be read in two ways; write 1.500 or 1500."
		}
		if got := f.Field(c.name).Problem; got != want {
			t.Errorf("%s %q: the problem is %q; want %q", c.name, c.text, got, want)
		}
	}
}

func TestFormReadsEachKindOfField(t *testing.T) {
	f := postedForm(t, url.Values{"to": {"a\r\n\r\n b "}, "on": {"true"}, "some": {"x", "z"}, "locked": {"new"}},
		&field{Kind: linesField, Name: "to"},
		&field{Kind: switchField, Name: "on"},
		&field{Kind: switchField, Name: "off", Value: "true"},
		&field{Kind: checkboxesField, Name: "some", Choices: choicesOf("x", "y", "z")},
		&field{Kind: textField, Name: "locked", Value: "old", Locked: true},
	)

	if !slices.Equal(f.lines("to"), []string{"a", "b"}) || !slices.Equal(f.chosen("some"), []string{"x", "z"}) {
		t.Errorf("the lines are %q and the choices %q", f.lines("to"), f.chosen("some"))
	}
	if !f.checked("on") || f.checked("off") || f.text("locked") != "old" || !f.Valid() {
		t.Errorf("on %v, off %v, locked %q, valid %v", f.checked("on"), f.checked("off"), f.text("locked"), f.Valid())
	}
}

func TestRefusedFormKeepsWhatWasTypedAndSaysWhatToMend(t *testing.T) {
	f := postedForm(t, url.Values{"limit": {`5"><b>`}, "level": {"panic"}, "note": {"</textarea>"}},
		&field{Kind: numberField, Name: "limit", Label: "Limit", Unit: "mm", Help: "The most that is allowed."},
		&field{Kind: selectField, Name: "level", Label: "Level", Choices: choicesOf("alarm")},
		&field{Kind: textField, Name: "name", Label: "Name", Required: true},
		&field{Kind: linesField, Name: "note", Label: "Note"},
		&field{Kind: checkboxesField, Name: "to", Label: "To", Choices: choicesOf("office"), Values: []string{"office"}, Locked: true},
	)
	f.number("limit")

	var page strings.Builder
	shared := parseTemplates()["error"]
	for _, part := range []string{"form-problems", "fields"} {
		if err := shared.ExecuteTemplate(&page, part, f); err != nil {
			t.Fatal(err)
		}
	}

	for _, want := range []string{
		`<a href="#f-limit">Limit</a>: Write a number`,
		`<a href="#f-level">Level</a>: Choose from the list.`,
		`<strong class="field-problem">This is needed.</strong>`,
		`id="f-limit" name="limit" aria-describedby="f-limit-notes" aria-invalid="true" value="5&#34;&gt;&lt;b&gt;"`,
		`<option selected>panic</option>`,
		`&lt;/textarea&gt;</textarea>`,
		`value="office" checked`,
		"set in monitor.toml",
	} {
		if !strings.Contains(page.String(), want) {
			t.Errorf("the form lacks %s:\n%s", want, &page)
		}
	}
}

func TestOptionsComeBackFromTheirFields(t *testing.T) {
	want := config.Reading{
		Options: formats.Options{
			DateOrder: "dmy", Axes: "sw", SigmaDistanceMM: 0.6, Columns: map[string]string{"Höhe, m": "height [m]", "2": "id"},
			Coordinates: map[string][]float64{"A=1": {5_500_000.125, -20, 3}},
		},
		RejectOutliers: new(false), Curvature: true, Refraction: new(0.0),
	}

	f := newForm("f")
	for _, o := range config.ReadingOptions {
		f.add(optionField(o, &want))
	}

	got := readOptions(f, config.ReadingOptions, config.Reading.Validate)
	if config.Digest(got) != config.Digest(want) || !f.Valid() {
		t.Errorf("got %+v, want %+v", got, want)
	}

	f.fill(url.Values{"time_zone": {"Mars"}, "centring_mm": {"0,5"}, "covariance_scale": {"x"}, "coordinates": {"B\t1,5\t2"}})
	got = readOptions(f, config.ReadingOptions, config.Reading.Validate)
	if got.CentringMM != 0.5 || !slices.Equal(got.Coordinates["B"], []float64{1.5, 2}) {
		t.Errorf("got %+v", got)
	}
	if refused := f.Refused(); len(refused) != 2 || refused[0].Name != "time_zone" || refused[1].Problem != `This is "x"; it must be a number.` {
		t.Errorf("refused: %+v", refused)
	}
}
