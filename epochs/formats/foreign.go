package formats

import (
	"bytes"
	"errors"
)

// foreignFormats are those that users often mistake for one that can be read.
// Each is known by its first bytes, and gets advice in place of a puzzling error.
var foreignFormats = []struct{ start, advice string }{
	{"\xd0\xcf\x11\xe0", "it is an old .xls workbook, or one with a password: save it as .xlsx or CSV"},
	{"\x1f\x8b", "it is compressed with gzip: unpack it first"},
	{"\x1f\x9d", "it is compressed (.Z): unpack it first"},
	{"%PDF", "it is a PDF document: export the data as a table instead"},
	{"!#=DNA", "it is in DynAdjust's format, which is not read: give the instrument's GSI file, or a table"},
	{"For M5|", "it is in Trimble's M5 format, which is not read: export a table of from, to and dh"},
	{"00NMSDR", "it is in Sokkia's SDR format, which is not read: export the observations as a table"},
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
