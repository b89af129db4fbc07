package table

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// markup is what excelize's reader of rows does not tell about a sheet.
// Its other ways to learn this hold the whole sheet in memory, many times over.
type markup struct {
	cells  []markedCell
	merges []merge
}

// A markedCell holds a date, a time, or a formula that was saved without its value.
type markedCell struct {
	line, column int
	format       numberFormat
	unsaved      bool
}

// A merge is the first column of a range of merged cells, counted from 0.
type merge struct{ column, first, last int }

// readMarkup goes through a sheet's XML. A sheet whose part cannot be found has no markup.
func readMarkup(book *excelize.File, name string) (m markup, err error) {
	decoder := xml.NewDecoder(bytes.NewReader(sheetPart(book, name)))
	decoder.CharsetReader = book.CharsetReader
	formats := formatsByStyle{book: book, known: map[string]numberFormat{}}

	var cell markedCell
	var inValue, isText bool
	for {
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) {
			return m, nil
		}
		if err != nil {
			return m, errDamaged
		}

		switch t := token.(type) {
		case xml.StartElement:
			inValue = t.Name.Local == "v"
			switch t.Name.Local {
			case "row":
				cell = markedCell{line: lineOf(t, cell.line+1), column: -1}
			case "c":
				cell = markedCell{line: cell.line, column: columnOf(t, cell.column+1), format: formats.of(attribute(t, "s"))}
				isText = strings.HasSuffix(strings.ToLower(attribute(t, "t")), "str") || attribute(t, "t") == "s"
			case "f":
				cell.unsaved = true
			case "v", "is":
				cell.unsaved = cell.unsaved && !isText // A formula may give the empty text.
			case "mergeCell":
				m.addMerge(attribute(t, "ref"))
			}
		case xml.CharData:
			cell.unsaved = cell.unsaved && !inValue
		case xml.EndElement:
			inValue = false
			if t.Name.Local == "c" && (cell.unsaved || (cell.format != plainFormat && !isText)) {
				m.cells = append(m.cells, cell)
			}
		}
	}
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// lineOf returns a row's number. One that has none is the next.
func lineOf(e xml.StartElement, next int) int {
	line, err := strconv.Atoi(attribute(e, "r"))
	if err != nil {
		return next
	}
	return line
}

// columnOf is lineOf for a cell, counted from 0.
func columnOf(e xml.StartElement, next int) int {
	column, _, err := excelize.CellNameToCoordinates(attribute(e, "r"))
	if err != nil {
		return next
	}
	return column - 1
}

func (m *markup) addMerge(ref string) {
	start, end, _ := strings.Cut(ref, ":")
	column, first, startErr := excelize.CellNameToCoordinates(start)
	_, last, endErr := excelize.CellNameToCoordinates(end)
	if startErr == nil && endErr == nil && last > first {
		m.merges = append(m.merges, merge{column - 1, first, last})
	}
}

// sheetPart follows the workbook's relationships to the XML of a sheet.
func sheetPart(book *excelize.File, name string) []byte {
	part := func(name string) []byte {
		stored, _ := book.Pkg.Load(name)
		content, _ := stored.([]byte)
		return content
	}

	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if xml.Unmarshal(part("xl/_rels/workbook.xml.rels"), &links) != nil {
		return nil
	}

	for _, s := range book.WorkBook.Sheets.Sheet {
		for _, link := range links.All {
			if s.Name != name || link.ID != s.ID {
				continue
			}

			if absolute, ok := strings.CutPrefix(link.Target, "/"); ok {
				return part(absolute)
			}
			return part(path.Join("xl", link.Target))
		}
	}

	return nil
}
