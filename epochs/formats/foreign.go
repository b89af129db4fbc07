package formats

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
)

// foreignFormats are those that users often mistake for one that can be read.
// Each is known by its first bytes, and gets advice in place of a puzzling error.
var foreignFormats = []struct{ start, advice string }{
	{"\xd0\xcf\x11\xe0", "it is an old .xls workbook, or one with a password: save it as .xlsx or CSV"},
	{"\x1f\x8b", "it is compressed with gzip: unpack it first"},
	{"\x1f\x9d", "it is compressed (.Z): unpack it first"},
	{"%PDF", "it is a PDF document: export the data as a table instead"},
	{"!#=DNA", "it is in DynAdjust's format, which is not read: give the instrument's GSI file, or a table"},
	{"Trimble Survey Controller Job", "it is a Trimble job file, which is not read: export " + aTable},
	{"%=TMS", "it is a SINEX time series: give one SINEX solution for each epoch"},
}

// checkForeign returns the advice for a file in a foreign format, and nil for any other.
func checkForeign(data []byte) error {
	for _, format := range foreignFormats {
		if bytes.HasPrefix(data, []byte(format.start)) {
			return errors.New(format.advice)
		}
	}
	return nil
}

// aTable is what most instruments' software can export.
const aTable = "the observations as a CSV table with the columns station, target, direction, zenith, slope distance, hi and ht"

// foreignTexts are known by patterns, all of which must match near the start of the text.
var foreignTexts = []struct {
	name, instead string
	signs         []*regexp.Regexp
}{
	{"Trimble's JobXML format", "M5 from the instrument, or " + aTable, patterns(`(?i)\A(?:<(?s:.*))?<JOBFile\b`)},
	{"the LandXML format", "GSI from the instrument, or " + aTable, patterns(`(?i)\A(?:<(?s:.*))?<LandXML\b`)},
	{"Sokkia's SDR format", aTable, patterns(`\A\x02?\s*00(?:NM|ED)SDR`)},
	{"Trimble's DC format", "M5 from the instrument, or " + aTable, patterns(`\A00NMSC V`)},
	{"the RW5 format of Carlson and TDS", aTable, patterns(`(?m)^(?:JB,NM|MO,AD\d|OC,OP[^,]*,N)`)},
	{"Topcon's GTS-7 format", aTable, patterns(`(?m)^(?:STN\s+\S*,|GTS-\d)`, `(?m)^(?:BS|BKB|FS|SS|SD|JOB)\s+\S*,`)},
	{"Topcon's GTS-6 format", aTable, patterns(`\A\x02?_'[^_\n]*_\(`)},
	{"Leica's IDX format", "GSI from the instrument, or " + aTable, patterns(`\AHEADER\s+VERSION\b`)},
	{"Nikon's RAW format", "M5 if the instrument has it, or " + aTable, patterns(`(?m)^CO,`, `(?m)^(?:CO,Nikon RAW|ST,[^,]*,[^,]*,[^,]*,[^,]*,[\d.]+,)`)},
	{
		"RTKLIB's format of solutions", "one position for each point and session, as a CSV table with the columns time, point, north, east and height",
		patterns(`(?m)^% (?:program +: (?:RTK|rnx2rtkp)| *(?:GPST|UTC|JST) +(?:latitude|x-ecef|e-baseline))`),
	},
	{"the RINEX format of raw GNSS data", "the processed solution as SINEX, or as a table of coordinates", patterns(`\A.*RINEX VERSION / TYPE`)},
}

func patterns(expressions ...string) (compiled []*regexp.Regexp) {
	for _, expression := range expressions {
		compiled = append(compiled, regexp.MustCompile(expression))
	}
	return compiled
}

// checkForeignText is checkForeign for a decoded text. A user who names the columns may read any text but XML as a table.
func checkForeignText(text []byte, opts Options) error {
	const searched = 4096 // bytes
	head := text[:min(len(text), searched)]
	if len(opts.Columns) > 0 && !bytes.HasPrefix(head, []byte("<")) {
		return nil
	}

	// gama-local input may name the format that it was converted from.
	if bytes.Contains(head, []byte("<gama-")) {
		return nil
	}

	for _, format := range foreignTexts {
		if !slices.ContainsFunc(format.signs, func(sign *regexp.Regexp) bool { return !sign.Match(head) }) {
			return fmt.Errorf("it is in %s, which is not read: export %s", format.name, format.instead)
		}
	}

	return nil
}
