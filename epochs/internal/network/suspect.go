package network

import (
	"fmt"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

// The terms on which observations are tested.
const (
	// Uncontrolled is the redundancy below which an observation cannot be tested.
	Uncontrolled = 1e-6
	// RejectShare is the share of alpha at which an observation is removed and not only flagged.
	RejectShare = 0.2
	// StatedDOF is how many degrees of freedom the stated precision is worth beside those found.
	StatedDOF = 3
	// NearTie is the difference in w² within which two observations cannot be
	// told apart: one is then less than twelve times as likely as the other.
	NearTie = 5
)

// AboutAsLikely reports whether an observation with the test value w² explains
// the residuals about as well as the worst one. The share allows for rounding
// where a gross error makes both values huge.
func AboutAsLikely(squared, worstSquared float64) bool {
	const rounding = 1e-7
	return squared > worstSquared*(1-rounding)-NearTie
}

// Suspect is an observation that failed its test.
type Suspect struct {
	Observation
	// Index is where it stood among the observations when it was tested.
	Index int
	// W is its standardised residual, and Blunder how much too large it seems.
	W, Blunder float64
	// Certain says that it stands out from the rest, whether or not the stated precision is true.
	Certain bool
	// Twins name the observations that would explain the residuals about as well.
	Twins []string
}

// Removable reports whether it is clearly the one that is wrong.
func (s Suspect) Removable() bool { return s.Certain && len(s.Twins) == 0 }

// Is reports whether it is this observation.
func (s Suspect) Is(o *Observation) bool { return o.Group == s.Group && o.Row == s.Row }

// Words names it with its blunder.
func (s Suspect) Words() string {
	scale, unit := s.Kind.ErrorUnit()
	words := fmt.Sprintf("%s, out by %.1f %s", s.Label(), s.Blunder*scale, unit)
	if len(s.Twins) > 0 {
		words += ", though the error cannot be told from one in " + prose.List(s.Twins)
	}
	return words
}

// Outliers returns the suspects as an epoch keeps them.
func Outliers(suspects []Suspect) (outliers []epochs.Outlier) {
	for _, s := range suspects {
		scale, unit := s.Kind.ErrorUnit()
		outliers = append(outliers, epochs.Outlier{
			Observation: s.String(), Line: s.Line, Blunder: s.Blunder * scale, Unit: unit, Standardised: s.W, Alternatives: s.Twins,
		})
	}
	return outliers
}

// SuspectFindings reports what was removed and what was kept. Only a blunder that is kept bends the result.
func SuspectFindings(rejected, flagged []Suspect) (findings epochs.Findings) {
	if len(rejected) > 0 {
		findings.Add(epochs.Remarkf("outliers-rejected", "Rejected as outliers: %s.", describeSuspects(rejected)))
	}
	if len(flagged) > 0 {
		findings.Add(epochs.Doubtf("outliers-kept", "Suspected as outliers, but kept: %s.", describeSuspects(flagged)))
	}
	return findings
}

// describeSuspects parts the suspects with semicolons, since each description holds commas.
func describeSuspects(suspects []Suspect) string {
	const most = 10

	var items []string
	for _, s := range suspects[:min(len(suspects), most)] {
		items = append(items, s.Words())
	}
	if len(suspects) > most {
		items = append(items, fmt.Sprintf("and %d more", len(suspects)-most))
	}

	return strings.Join(items, "; ")
}
