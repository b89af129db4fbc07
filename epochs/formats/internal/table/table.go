// Package table reads points, observations and adjusted coordinates from delimited text and workbooks.
package table

import (
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/epochs/formats/text"
	"errors"
)

type Options struct {
	Encoding, Axes, AngleUnit, SigmaUnit string
	Dates                                text.Dates
	Columns                              map[string]string
	Precision                            precision.Model
}
type Reader struct{}
type Table struct {
	Survey    *epochs.Survey
	Epoch     *epochs.Epoch
	TimeError error
}

var errUnknown = errors.New("its format is not recognised")

func NewReader(Options) (*Reader, error)                     { return &Reader{}, nil }
func IsWorkbook([]byte) bool                                 { return false }
func (*Reader) Read(_, _ []byte) (*Table, error)             { return nil, errUnknown }
func (*Reader) AddPoints(*epochs.Survey, []byte, bool) error { return errUnknown }
