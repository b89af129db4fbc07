package report

import (
	"math"
	"strconv"
	"strings"
	"time"

	"deformation-monitor/internal/prose"
)

// Cell is one value. The zero Cell is empty.
type Cell struct {
	// Shown is for people. Exact is for CSV, and is empty if that is the same.
	Shown, Exact string
	// Numeric cells align to the right.
	Numeric bool
	// isText marks what users wrote, which a spreadsheet must not interpret.
	isText bool
	// isTime marks a cell whose Exact is a time in RFC 3339.
	isTime bool
}

// ShownIn returns what people are shown, with its times in a zone.
func (c Cell) ShownIn(zone prose.Zone) string {
	if !c.isTime {
		return zone.Rewrite(c.Shown)
	}

	t, _ := time.Parse(time.RFC3339Nano, c.Exact) // timeCell wrote it.
	return zone.When(t)
}

// textCell returns a cell of words or a name.
func textCell(s string) Cell { return Cell{Shown: s, isText: true} }

// namesCell returns a cell of names parted by commas.
func namesCell(names []string) Cell { return textCell(strings.Join(names, ", ")) }

// integerCell returns a cell with a whole number.
func integerCell(n int) Cell { return Cell{Shown: strconv.Itoa(n), Numeric: true} }

// numberCell returns a cell shown with so many decimals. CSV gets two more.
func numberCell(v float64, decimals int) Cell {
	return Cell{Shown: Decimal(v, decimals), Exact: Decimal(v, decimals+2), Numeric: true}
}

// optionalCell is numberCell, or an empty cell for nil.
func optionalCell(v *float64, decimals int) Cell {
	if v == nil {
		return Cell{}
	}
	return numberCell(*v, decimals)
}

// bearingCell shows whole degrees below the full turn, which is 180 for an axis.
func bearingCell(bearing, turn float64) Cell {
	cell := numberCell(bearing, 0)
	cell.Shown = Decimal(math.Mod(math.Round(bearing), turn), 0)
	return cell
}

// probabilityCell returns a cell with a p-value.
func probabilityCell(p float64) Cell {
	return Cell{Shown: probability(p), Exact: strconv.FormatFloat(p, 'g', 5, 64), Numeric: true}
}

// flagCell returns a cell that shows words, and is true or false in CSV.
func flagCell(value bool, words string) Cell {
	return Cell{Shown: words, Exact: strconv.FormatBool(value)}
}

// timeCell returns a cell with a time, or an empty one for the zero time.
func timeCell(t time.Time) Cell {
	if t.IsZero() {
		return Cell{}
	}
	return Cell{Shown: prose.When(t), Exact: t.UTC().Format(time.RFC3339Nano), isTime: true}
}

// lineCell returns a cell with the number of a line, or an empty one if that is unknown.
func lineCell(line int) Cell {
	if line == 0 {
		return Cell{}
	}
	return integerCell(line)
}

// minuteCell returns a cell with a time to the minute, or an empty one for nil.
func minuteCell(t *time.Time) Cell {
	if t == nil {
		return Cell{}
	}
	return timeCell(t.Truncate(time.Minute))
}
