package epochfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/fieldwork"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/stransform"
)

// Detect reports whether data starts as a JSON object does. Only Read can tell whether it is an epoch file.
func Detect(data []byte) bool {
	rest, ok := bytes.CutPrefix(bytes.TrimSpace(data), []byte("{"))
	return ok && !bytes.HasPrefix(rest, []byte(`\rtf`))
}

// Read parses an epoch file in UTF-8 and validates the epoch. If all is well but
// that its time is ambiguous, it returns the epoch with no time, and an error
// that matches text.ErrAmbiguousDate.
func Read(data []byte, dates text.Dates) (*epochs.Epoch, error) {
	o, err := scan(data)
	if err != nil {
		return nil, err
	}

	var h header
	if err := json.Unmarshal(o.header, &h); err != nil {
		return nil, explain(err, o.header)
	}

	e, err := h.epoch()
	if err != nil {
		return nil, err
	}

	for _, key := range o.keys {
		if !slices.Contains(knownKeys, key) {
			e.Note(epochs.Remarkf("unknown-key", "The epoch file's key %.40q is not known and was ignored.", key))
		}
	}

	e.Q, err = o.eitherCofactors(h.Sparse, e.Points)
	if err != nil {
		return nil, err
	}

	if err := e.Validate(); err != nil {
		return nil, err
	}

	if h.Time != "" {
		e.Time, err = dates.Parse(h.Time)
		if err != nil && !errors.Is(err, text.ErrAmbiguousDate) {
			return nil, fmt.Errorf("time: %w", err)
		}
	}

	return e, err
}

var knownKeys = strings.Fields("format time description axes frame free m0_apriori m0 dof m0_used fieldwork quality warnings findings points q q_sparse")

// eitherCofactors reads Q in the form that the file has.
func (o *outline) eitherCofactors(sparse *sparseCofactors, points []epochs.Point) (mat.Symmetric, error) {
	if sparse == nil {
		return o.cofactors(points)
	}
	if len(o.rows) > 0 {
		return nil, o.errorf(o.sparseStart, "it has both q and q_sparse; keep one of them")
	}

	q, err := sparse.open(points)
	if err != nil {
		return nil, o.errorf(o.sparseStart, "q_sparse: %w", err)
	}
	return q, nil
}

// explain gives a JSON error its line, and words that need no knowledge of Go.
func explain(err error, data []byte) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d: the JSON is malformed: %w", lineAt(data, int(syntax.Offset)-1), err)
	}

	mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err)
	if !ok {
		return err
	}
	if mismatch.Field == "free" {
		return errors.New(`free must be a list such as ["rz", "scale"]`)
	}

	line := lineAt(data, int(mismatch.Offset)-1)
	return fmt.Errorf("line %d: %s must be %s, not a JSON %.40s", line, mismatch.Field, describeType(mismatch.Type), mismatch.Value)
}

func describeType(t reflect.Type) string {
	switch t.Kind() {
	case reflect.String:
		return "a string"
	case reflect.Slice, reflect.Array:
		return "a list"
	case reflect.Struct, reflect.Map:
		return "an object"
	case reflect.Bool:
		return "true or false"
	case reflect.Int:
		return "a whole number"
	default:
		return "a finite number"
	}
}

func lineAt(data []byte, offset int) int {
	return 1 + bytes.Count(data[:max(0, min(offset, len(data)))], []byte("\n"))
}

// name is a point's id. A bare number is taken as it is written.
type name string

func (n *name) UnmarshalJSON(data []byte) error {
	if data[0] >= '0' && data[0] <= '9' {
		*n = name(data)
		return nil
	}
	if json.Unmarshal(data, (*string)(n)) != nil {
		return fmt.Errorf("a point's id must be a string, not %.40s", data)
	}
	return nil
}

func (h header) epoch() (e *epochs.Epoch, err error) {
	if h.Format == "" {
		return nil, fmt.Errorf(`it is JSON but not an epoch file, which has "format": %q`, formatName)
	}
	if format := strings.ToLower(strings.TrimSpace(h.Format)); format != formatName && format != sparseFormatName {
		return nil, fmt.Errorf("its format is %.40q, and this version of monitor reads %q and %q", h.Format, formatName, sparseFormatName)
	}

	e = &epochs.Epoch{Description: h.Description, Frame: h.Frame, DOF: int(h.DOF), Quality: h.Quality, Warnings: h.Warnings}
	e.Axes, err = epochs.ParseAxes(h.Axes)
	if err != nil {
		return nil, err
	}

	if err := h.setUnitErrors(e); err != nil {
		return nil, err
	}

	if err := h.setFindings(e); err != nil {
		return nil, err
	}

	for _, p := range h.Points {
		converted, err := p.convert()
		if err != nil {
			return nil, err
		}
		e.Points = append(e.Points, converted)
	}

	e.Fieldwork, err = cleanFieldwork(h.Fieldwork)
	if err != nil {
		return nil, fmt.Errorf("fieldwork: %w", err)
	}

	if h.Free != nil {
		e.Free = *h.Free
	} else if slices.ContainsFunc(e.Points, func(p epochs.Point) bool { return p.Dim.HasPlan() }) {
		e.Note(epochs.Doubtf("free-not-stated",
			`The epoch file has no "free", so only shifts are taken as open; a network of directions and distances needs "free": ["rz"].`))
	}

	return e, nil
}

// cleanFieldwork spells the names as those of the points are spelt. A name
// need not be among the points, since an adjustment may have left its point out.
func cleanFieldwork(f epochs.Fieldwork) (epochs.Fieldwork, error) {
	var fault error
	f = fieldwork.Renamed(f, func(id string) string {
		id = text.Clean(id)
		fault = cmp.Or(fault, epochs.ValidateName(id))
		return id
	})

	for id, metres := range f.Unsteady {
		if metres < 0 {
			return f, fmt.Errorf("unsteady_m of point %.100s is negative", id)
		}
	}
	for _, mark := range f.Marks {
		fault = cmp.Or(fault, epochs.ValidateName(mark))
	}

	return f, fault
}

// setFindings gives the epoch its findings, and a warning for any that has none.
func (h header) setFindings(e *epochs.Epoch) error {
	warned := map[string]bool{}
	for _, warning := range h.Warnings {
		warned[warning] = true
	}

	for i, f := range h.Findings {
		switch {
		case f.Code == "" || f.Text == "":
			return fmt.Errorf("finding %d needs a code and a text", i+1)
		case f.Weight != epochs.Remark && f.Weight != epochs.Doubt:
			return fmt.Errorf("the weight of finding %d is %.40q; it must be %q or %q", i+1, f.Weight, epochs.Remark, epochs.Doubt)
		case f.Widening.Scale < 0 || f.Widening.CentringMM < 0:
			return fmt.Errorf("the widening of finding %d is negative", i+1)
		}

		if !warned[f.Text] {
			warned[f.Text] = true
			e.Warnings = append(e.Warnings, f.Text)
		}
	}

	e.Findings = h.Findings
	return nil
}

// setUnitErrors lets either m0 stand in for the other; with neither, q is the covariance itself.
func (h header) setUnitErrors(e *epochs.Epoch) error {
	if h.DOF != float64(int32(h.DOF)) {
		return fmt.Errorf("dof is %g; it must be a whole number", h.DOF)
	}

	e.M0Apriori = 1
	if h.M0 != nil && *h.M0 > 0 {
		e.M0Apriori = *h.M0
	}
	if h.M0Apriori != nil {
		e.M0Apriori = *h.M0Apriori
	}

	if h.M0 != nil {
		e.M0 = *h.M0
	} else if h.DOF > 0 {
		return errors.New("dof is above zero, so m0 must be given")
	}

	switch strings.ToLower(strings.TrimSpace(h.M0Used)) {
	case "apriori":
		e.UseApriori = true
	case "", "aposteriori":
	default:
		return fmt.Errorf(`m0_used is %.40q; it must be "apriori" or "aposteriori"`, h.M0Used)
	}

	return nil
}

func (p point) convert() (epochs.Point, error) {
	out := epochs.Point{ID: text.Clean(string(p.ID))}
	if err := epochs.ValidateName(out.ID); err != nil {
		return out, err
	}

	if (p.X == nil) != (p.Y == nil) || (p.X == nil && p.Z == nil) {
		return out, fmt.Errorf("point %s needs z, or x and y, or all three", out.ID)
	}

	if p.Z != nil {
		out.Z = *p.Z
		out.Dim = stransform.Height
	}

	switch {
	case p.X != nil:
		out.X = *p.X
		out.Y = *p.Y
		out.Dim |= stransform.Plane
	case len(p.Location) == 2:
		out.X = p.Location[0]
		out.Y = p.Location[1]
		out.Located = true
	case p.Location != nil:
		return out, fmt.Errorf("the location of point %s must be [x, y]", out.ID)
	}

	return out, nil
}
