package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"deformation-monitor/epochs/formats/text"
)

// IsWorkbook reports whether data is a zip archive, as an xlsx workbook is.
func IsWorkbook(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// readWorkbook returns the visible sheets. Formulas give the values that were saved with them.
func readWorkbook(data []byte) (sheets []sheet, err error) {
	if err := checkArchive(data); err != nil {
		return nil, err
	}

	// excelize uses numbers from the file as indexes, so a damaged file can make it panic.
	defer func() {
		if recover() != nil {
			sheets = nil
			err = errDamaged
		}
	}()

	// With equal limits nothing is unpacked to disk.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxSize, UnzipXMLSizeLimit: maxSize})
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	defer book.Close()

	budget := maxCells
	for _, name := range book.GetSheetList() {
		if visible, err := book.GetSheetVisible(name); err != nil || !visible {
			continue
		}

		s, err := readSheet(book, name, &budget)
		if err != nil {
			return nil, fmt.Errorf("sheet %.40q: %w", name, err)
		}

		if len(s.rows) > 0 {
			s.from1904 = uses1904(book)
			sheets = append(sheets, s)
		}
	}

	return sheets, nil
}

// checkArchive goes by the sizes that the archive declares, which archive/zip enforces.
func checkArchive(data []byte) error {
	const maxParts = 2000
	if len(data) > maxSize {
		return errTooLarge
	}

	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return fmt.Errorf("the workbook is cut off or damaged: %w", err)
	}

	var size uint64
	for _, part := range archive.File {
		size += min(part.UncompressedSize64, maxSize+1)
	}

	if size > maxSize || len(archive.File) > maxParts {
		return fmt.Errorf("it unpacks to more than %d MB or %d parts, which are the limits for a workbook", maxSize>>20, maxParts)
	}

	isBook := func(part *zip.File) bool { return strings.HasSuffix(strings.ToLower(part.Name), "workbook.xml") }
	if !slices.ContainsFunc(archive.File, isBook) {
		return errors.New("it is a zip archive but not an xlsx workbook: unpack it, or save it as .xlsx or CSV")
	}

	return nil
}

func uses1904(book *excelize.File) bool {
	properties, err := book.GetWorkbookProps()
	return err == nil && properties.Date1904 != nil && *properties.Date1904
}

// readSheet reads each row twice: for its full values, and as it is displayed.
func readSheet(book *excelize.File, name string, budget *int) (sheet, error) {
	s := sheet{name: name}
	values, err := book.Rows(name)
	if err != nil {
		return s, err
	}
	defer values.Close()

	displayed, err := book.Rows(name)
	if err != nil {
		return s, err
	}
	defer displayed.Close()

	for line := 1; values.Next() && displayed.Next(); line++ {
		cells, valueErr := values.Columns(excelize.Options{RawCellValue: true})
		shown, shownErr := displayed.Columns()
		if err := cmp.Or(valueErr, shownErr); err != nil {
			return s, fmt.Errorf("row %d: %w", line, err)
		}

		*budget -= 1 + len(cells)
		if *budget < 0 || len(s.rows) > maxRows {
			return s, errManyCells
		}

		r := row{sheet: name, line: line, cells: cells, shown: make([]string, len(cells))}
		copy(r.shown, shown)
		for i := range cells {
			r.cells[i] = unescapeCell(text.Clean(cells[i]))
			r.shown[i] = text.Clean(r.shown[i])
		}

		if len(cells) > 0 {
			s.rows = append(s.rows, r)
		}
	}

	m, err := readMarkup(book, name)
	if err := cmp.Or(values.Error(), err); err != nil {
		return s, err
	}

	err = s.apply(m, budget)
	s.rows = slices.DeleteFunc(s.rows, func(r row) bool { return len(r.filled()) == 0 })
	return s, err
}
