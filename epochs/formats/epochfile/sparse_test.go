package epochfile

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/simulate"
)

func TestTheSparseFormComesBackBitForBit(t *testing.T) {
	result, err := adjust.Adjust(simulate.FromStation(1, simulate.Slope(1, 5, 60, 500)), adjust.Options{})
	if err != nil {
		t.Fatal(err)
	}

	var sparse, whole bytes.Buffer
	if err := errors.Join(WriteSparse(&sparse, result.Epoch), Write(&whole, result.Epoch)); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(sparse.String(), `"monitor-epoch/2"`) || !strings.Contains(whole.String(), `"monitor-epoch/1"`) || 5*sparse.Len() > whole.Len() {
		t.Errorf("the formats are wrong, or the sparse file has %d bytes against %d", sparse.Len(), whole.Len())
	}

	fromSparse, sparseErr := Read(sparse.Bytes(), text.Dates{})
	fromWhole, wholeErr := Read(whole.Bytes(), text.Dates{})
	if err := errors.Join(sparseErr, wholeErr); err != nil {
		t.Fatal(err)
	}

	if !reflect.DeepEqual(linalg.Copy(fromSparse.Q), fromWhole.Q) || !reflect.DeepEqual(fromSparse.Points, result.Epoch.Points) {
		t.Error("the two files give different epochs")
	}
}

// Three heights, each levelled from the one before with a weight of 10⁶, and the first of them held.
const sparseChain = `{"format": "monitor-epoch/2", "points": [{"id": "A", "z": 1}, {"id": "B", "z": 2}, {"id": "C", "z": 3}],
"q_sparse": {"normal": [[1, 2e6], [1, -1e6, 2, 1e6]], "coordinates": [[], [1, 1], [2, 1]], "errors": [[1, 0.003]]}}`

func TestASparseFileWrittenByHand(t *testing.T) {
	e, err := Read([]byte(sparseChain), text.Dates{})
	if err != nil {
		t.Fatal(err)
	}

	want := mat.NewSymDense(3, []float64{9e-6, 0, 0, 0, 1e-6, 1e-6, 0, 1e-6, 2e-6})
	if !mat.EqualApprox(e.Q, want, 1e-18) {
		t.Errorf("got\n%v", mat.Formatted(e.Q))
	}
}

func TestBadSparseFiles(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{`[1, 2e6]`, `[1, 1e6]`, "line 2: q_sparse: its normal matrix is not positive definite: it fails at row 2"},
		{`[1, 2e6]`, `[2, 2e6]`, "row 1 of its normal matrix must rise, and lie between 1 and 1"},
		{`[1, 2e6]`, `[1]`, "row 1 of its normal matrix must list"},
		{`[1, 2e6]`, `[1.5, 2e6]`, "row 1 of its normal matrix must list"},
		{`[1, 2e6]`, `[1, "a"]`, "line 2: q_sparse.normal must be"},
		{`[[], `, `[`, "its coordinates have 2 rows, but the 3 points have 3"},
		{`[2, 1]]`, `[3, 1]]`, "row 3 of its coordinates must rise"},
		{`0.003`, `1e300`, "the cofactor of z of point A is +Inf"},
		{`"errors"`, `"motions": [[1, 1, 1]], "errors"`, "1 motions and 0 conditions"},
		{`"q_sparse"`, `"q": [[1]], "q_sparse"`, "both q and q_sparse"},
	} {
		_, err := Read([]byte(strings.Replace(sparseChain, c.from, c.to, 1)), text.Dates{})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: got %v, want %q", c.to, err, c.want)
		}
	}
}
