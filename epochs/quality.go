package epochs

// Quality is what an adjustment found out about its observations. It stays with the epoch.
type Quality struct {
	Observations int `json:"observations"`
	Unknowns     int `json:"unknowns"`
	Defect       int `json:"defect"`
	// ModelTest is nil when there are no degrees of freedom.
	ModelTest *ModelTest       `json:"model_test,omitempty"`
	Factors   []VarianceFactor `json:"variance_factors,omitempty"`
	// Rejected were removed as outliers, in this order; Flagged look like outliers but were kept.
	Rejected []Outlier `json:"rejected,omitempty"`
	Flagged  []Outlier `json:"flagged,omitempty"`
	// LeftOut are the points and observations that could not be used.
	LeftOut []Omission `json:"left_out,omitempty"`
}

// Omission is a point, a part of a point or an observation that an adjustment could not use.
type Omission struct {
	// What names it, as in "the height of A" or "distance A to B".
	What string `json:"what"`
	// Point is empty for an observation.
	Point  string `json:"point,omitempty"`
	Line   int    `json:"line,omitempty"`
	Reason string `json:"reason"`
}

// ModelTest asks whether m0/m0_apriori lies in its chi-square interval.
type ModelTest struct {
	Ratio      float64 `json:"ratio"`
	Lower      float64 `json:"lower"`
	Upper      float64 `json:"upper"`
	Confidence float64 `json:"confidence"`
	Passed     bool    `json:"passed"`
}

// VarianceFactor is Σ(v/σ)² / Σr over one kind of observation: near 1 when
// the stated precision is the true one.
type VarianceFactor struct {
	Kind       string  `json:"kind"`
	Count      int     `json:"count"`
	Redundancy float64 `json:"redundancy"`
	Factor     float64 `json:"factor"`
}

// Outlier is an observation that failed its test.
type Outlier struct {
	// Observation names it, as in "distance A to B".
	Observation string `json:"observation"`
	Line        int    `json:"line,omitempty"`
	// Blunder is its estimated error in Unit, "mm" or "cc".
	Blunder float64 `json:"blunder"`
	Unit    string  `json:"unit"`
	// Standardised is its residual over that residual's mean error.
	Standardised float64 `json:"standardised"`
	// Alternatives are observations in which a blunder would explain the residuals about as well.
	Alternatives []string `json:"alternatives,omitempty"`
}
