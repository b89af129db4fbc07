package table

import (
	"testing"

	"deformation-monitor/epochs"
)

func TestEachFieldHasAHeadingThatMeansIt(t *testing.T) {
	for f := ignored; f <= fieldOf(epochs.VectorZ); f++ {
		heading := usualHeadings[f]
		means := func(words vocabulary) bool { return words.column(heading).field == f }
		if !means(pointWords) && !means(observationWords) && !means(bookWords) {
			t.Errorf("field %d is shown as %q, which does not mean it", f, heading)
		}
	}
}
