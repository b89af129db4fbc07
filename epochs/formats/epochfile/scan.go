package epochfile

import (
	"bytes"
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/limit"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/parallel"
	"deformation-monitor/stransform"
)

// No epoch file comes near these limits. They bound the memory that any other JSON can take.
const (
	maxDepth      = 32
	maxKeys       = 100
	maxHeaderSize = 32 << 20
	// maxSparseSize is the same for a file with q_sparse. 20,000 plane points take 21 MB, and points in space more than twice that.
	maxSparseSize = 160 << 20
	// maxWarnings is far more than any survey gives. Each is compared with all the others.
	maxWarnings = 10_000
)

// An outline is a file parted into the rows of q, which are too many for
// encoding/json, and the rest.
type outline struct {
	data []byte
	// header is the file with q emptied of all but its line ends.
	header []byte
	// keys are the top object's, in lower case.
	keys []string
	rows []span
	// sparseStart is the offset of the key q_sparse, or zero.
	sparseStart int
}

func (o *outline) sizeLimit() int {
	if o.sparseStart > 0 {
		return maxSparseSize
	}
	return maxHeaderSize
}

// A span is the bytes between a row's brackets.
type span struct{ start, end int }

func (o *outline) errorf(offset int, format string, args ...any) error {
	return fmt.Errorf("line %d: %w", lineAt(o.data, offset), fmt.Errorf(format, args...))
}

func (o *outline) cutOff() error {
	return o.errorf(len(o.data), "the file is cut off: its JSON is not closed")
}

// scan checks the limits, and leaves the grammar outside q to encoding/json.
func scan(data []byte) (*outline, error) {
	o := &outline{data: data}
	var q span
	var key string  // the latest of the top object
	var entries int // of that key's list, counted by their commas
	depth := 0

	for i := 0; i < len(data); i++ {
		var err error
		switch c := data[i]; {
		case c == '"':
			start := i
			i = endOfString(data, i)
			if depth == 1 && o.peek(i+1) == ':' {
				key = strings.ToLower(string(data[start+1 : i]))
				entries = 0
				err = o.addKey(key, start)
			}
		case c == '[' && depth == 1 && key == "q" && q.end == 0:
			q.start = i + 1
			q.end, err = o.findRows(q.start)
			i = q.end
		case c == '[' || c == '{':
			depth++
			if depth > maxDepth {
				err = o.errorf(i, "the JSON is nested more than %d deep", maxDepth)
			}
		case c == ']' || c == '}':
			depth--
		case c == ',' && depth == 2 && (key == "warnings" || key == "findings"):
			entries++
			if entries >= maxWarnings {
				err = o.errorf(i, "there are more than %d %s, which is the limit", maxWarnings, key)
			}
		case c == ',' && depth == 2 && key == "points":
			entries++
			if entries >= epochs.MaxSparsePoints {
				err = o.errorf(i, "%w", limit.ErrPoints)
			}
		}

		if i-(q.end-q.start) > o.sizeLimit() {
			return nil, cmp.Or(err, fmt.Errorf("it holds more than %d MB besides q, which is the limit", o.sizeLimit()>>20))
		}
		if err != nil {
			return nil, err
		}
	}

	if depth > 0 {
		return nil, o.cutOff()
	}

	lineEnds := bytes.Repeat([]byte("\n"), bytes.Count(data[q.start:q.end], []byte("\n")))
	o.header = slices.Concat(data[:q.start], lineEnds, data[q.end:])
	return o, nil
}

func (o *outline) addKey(key string, offset int) error {
	if slices.Contains(o.keys, key) {
		return o.errorf(offset, "%.40q is given twice", key)
	}
	if key == "q_sparse" {
		o.sparseStart = offset
	}

	o.keys = append(o.keys, key)
	if len(o.keys) > maxKeys {
		return o.errorf(offset, "it has more than %d keys, so it is not an epoch file", maxKeys)
	}
	return nil
}

// endOfString returns the offset of the quote that closes the one at i, or the end of the data.
func endOfString(data []byte, i int) int {
	for i++; i < len(data) && data[i] != '"'; i++ {
		if data[i] == '\\' {
			i++
		}
	}
	return min(i, len(data))
}

func skipSpace(data []byte, i int) int {
	for i < len(data) && data[i] <= ' ' {
		i++
	}
	return i
}

// peek returns the first byte from i on that is not a space, or zero at the end.
func (o *outline) peek(i int) byte {
	i = skipSpace(o.data, i)
	if i >= len(o.data) {
		return 0
	}
	return o.data[i]
}

// findRows records the rows of q from i on, and returns the offset of its closing bracket.
func (o *outline) findRows(i int) (int, error) {
	for o.peek(i) == '[' && len(o.rows) <= 3*epochs.MaxPoints {
		start := skipSpace(o.data, i) + 1
		length := bytes.IndexByte(o.data[start:], ']')
		if length < 0 {
			return i, o.cutOff()
		}

		o.rows = append(o.rows, span{start, start + length})
		i = start + length + 1
		if o.peek(i) != ',' {
			break
		}

		i = skipSpace(o.data, i) + 1
	}

	switch o.peek(i) {
	case ']':
		return skipSpace(o.data, i), nil
	case 0:
		return i, o.cutOff()
	}

	return i, o.errorf(skipSpace(o.data, i), "q must be the lower triangle as a list of rows, one for each coordinate: [[q11], [q21, q22], …]")
}

// cofactors checks the shape of q before it takes memory, and parses it on all cores.
func (o *outline) cofactors(points []epochs.Point) (*linalg.Sym, error) {
	if len(points) > epochs.MaxPoints {
		return nil, limit.ErrWholePoints
	}

	n := stransform.Offsets(points)[len(points)]
	if len(o.rows) != n {
		return nil, fmt.Errorf("the cofactor matrix q has %d rows, but the %d points have %d coordinates", len(o.rows), len(points), n)
	}

	for i, row := range o.rows {
		if count := 1 + bytes.Count(o.data[row.start:row.end], []byte(",")); count != i+1 {
			return nil, o.errorf(row.start, "row %d of q has %d values; in the lower triangle it has %d", i+1, count, i+1)
		}
	}

	q := linalg.NewSym(n)
	batches := batchRows(n)
	faults := make([]error, len(batches))
	workers := runtime.GOMAXPROCS(0)

	var group parallel.Group
	for worker := range min(workers, len(batches)) {
		group.Go(func() {
			for k := worker; k < len(batches); k += workers {
				for i := batches[k].first; i < batches[k].end && faults[k] == nil; i++ {
					faults[k] = o.parseRow(i, q.Row(i))
				}
			}
		})
	}
	group.Wait()

	// The first fault in the file is told, whichever was met first.
	if err := cmp.Or(faults...); err != nil {
		return nil, err
	}

	return q, nil
}

func (o *outline) parseRow(i int, values []float64) error {
	rest := o.data[o.rows[i].start:o.rows[i].end]
	for j := range values {
		offset := o.rows[i].end - len(rest)
		var field []byte
		field, rest, _ = bytes.Cut(rest, []byte(","))
		field = bytes.TrimSpace(field)

		var ok bool
		values[j], ok = parseShifted(field)
		if !ok {
			return o.errorf(skipSpace(o.data, offset), "row %d of q holds %.40q, which is not a finite number", i+1, field)
		}
	}

	return nil
}

// parseShifted reads a number with its exponent lowered by unitShift.
func parseShifted(field []byte) (float64, bool) {
	exponent := 0

	// An exponent is short, so it is sought from the end.
	const longestExponent = len("e-0308")
	for e := len(field) - 1; e >= max(len(field)-longestExponent, 0); e-- {
		if field[e] == 'e' || field[e] == 'E' {
			var err error
			exponent, err = strconv.Atoi(string(field[e+1:]))
			if err != nil {
				return 0, false
			}
			field = field[:e]
			break
		}
	}

	var buffer [32]byte
	shifted := append(buffer[:0], field...)
	shifted = append(shifted, 'e')
	shifted = strconv.AppendInt(shifted, int64(exponent-unitShift), 10)

	v, err := strconv.ParseFloat(string(shifted), 64)
	return v, err == nil
}
