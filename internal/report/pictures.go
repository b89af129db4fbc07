package report

import "slices"

// Pictures lists a site's pictures.
type Pictures struct {
	Site     string    `json:"site"`
	Pictures []Picture `json:"pictures"`
	Caveats
}

// Picture describes a stored picture.
type Picture struct {
	Purpose string `json:"purpose"`
	Type    string `json:"type"`
	// Width and Height are in pixels, as the picture is shown.
	Width  int    `json:"width"`
	Height int    `json:"height"`
	Bytes  int    `json:"bytes"`
	SHA256 string `json:"sha256"`
}

// Find returns the picture for a purpose, or nil.
func (l *Pictures) Find(purpose string) *Picture {
	i := slices.IndexFunc(l.Pictures, func(p Picture) bool { return p.Purpose == purpose })
	if i < 0 {
		return nil
	}
	return &l.Pictures[i]
}

// Document implements Result.
func (l *Pictures) Document() Document {
	t := Table{Columns: []Column{{"purpose", "Purpose"}, {"type", "Type"}, {"width", "Width"}, {"height", "Height"}, {"bytes", "Bytes"}}}
	for _, p := range l.Pictures {
		t.Rows = append(t.Rows, []Cell{textCell(p.Purpose), textCell(p.Type), integerCell(p.Width), integerCell(p.Height), integerCell(p.Bytes)})
	}
	return Document{Tables: []Table{t}, Warnings: l.Warnings}
}
