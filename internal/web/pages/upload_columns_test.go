package pages

import (
	"slices"
	"testing"

	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fields"
)

func TestReadersKnowEveryMeaningAndUnitOnOffer(t *testing.T) {
	var headings []string
	for _, group := range columnMeanings {
		for _, c := range group.Choices {
			headings = append(headings, c.Value)
		}
	}
	for _, unit := range columnUnits {
		headings = append(headings, "reading ["+unit+"]")
	}

	for _, heading := range headings {
		if err := (formats.Options{Columns: map[string]string{"1": heading}}).Validate(); err != nil {
			t.Error(err)
		}
	}
}

func TestUploadFormOffersEveryFieldThatAMessageCanName(t *testing.T) {
	u := &uploadPage{Form: newUploadForm(nil)}
	u.fillReading(config.Reading{})

	offered := []*field{u.Form.Field(fields.Holds.Name)}
	for _, group := range u.Groups() {
		offered = append(offered, group.Fields...)
	}

	for _, named := range fields.All() {
		if !slices.ContainsFunc(offered, func(f *field) bool { return f.ID == "upload-"+named.Name && f.Label == named.Label }) {
			t.Errorf("the form lacks %+v", named)
		}
	}
}

func TestSentenceStaysTextAroundItsLinks(t *testing.T) {
	got := withFieldLinks(fieldLink, `column "<b>": set --column '<i>=id'`)
	const want = `column &#34;&lt;b&gt;&#34;: set <a class="field-link" href="#upload-column">“Columns”</a> (&lt;i&gt; is id)`
	if got != want {
		t.Errorf("got %s", got)
	}
}
