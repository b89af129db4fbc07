// Package compare finds what moved between epochs.
//
// Start with [Compare]. It takes two epochs and [Options], whose zero value
// searches for the stable points, and returns each point's displacement with
// its test. Read the result's Findings before trusting it. [Switch] gives the
// same comparison in another datum without repeating the search, and
// [RankPairs] suggests points to fix.
//
// [Distance], [Settlement], [Tilt] and [PlaneStrain] give changes of shape that
// need no datum, and [Group] tests several points as one block. For a series of
// epochs, [Track] gives the readings and [FitTrend] the velocity. [InDatum]
// gives the errors of one epoch.
//
// A displacement is always the new position minus the old, in the old epoch's
// axes. Lengths are metres, angles radians and times seconds.
//
// Inside, a comparison takes four steps. A pairing cuts the epochs to their
// common coordinates (pairing.go). An analyser tests the whole network and
// searches for the stable points (analysis.go): trust.go gives the candidates,
// search.go the best set, and choice.go weighs that against the effects of air
// and instrument, and against blocks that moved as one. An alignment lays the
// new epoch onto the old in the datum (alignment.go, correction.go). Then each
// point gets its verdict (verdicts.go).
package compare
