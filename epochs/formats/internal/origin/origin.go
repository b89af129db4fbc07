// Package origin says where the lines of a cycle stood in the file that it was
// taken from, so that errors and findings can name those lines.
package origin

// A Place is a line of a text, or a row of a sheet.
type Place struct {
	Sheet string
	Line  int
}

// Lines holds a place for each line of a text. Nil means that the text is the file itself.
type Lines []Place

// Of returns the place of a line, counted from 1.
func (l Lines) Of(line int) Place {
	if line < 1 || line > len(l) {
		return Place{Line: line}
	}
	return l[line-1]
}
