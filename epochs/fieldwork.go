package epochs

// Fieldwork is what a survey says about its points besides their coordinates.
// A comparison uses it to choose the datum, and to explain what it finds.
type Fieldwork struct {
	// Anchors are the points that the file marks as fixed, or as carrying the datum.
	// It is empty if the file marks none, or all.
	Anchors []string `json:"anchors,omitempty"`
	// Stations are the points on which a total station stood.
	Stations []string `json:"stations,omitempty"`
	// Unsteady gives, for each point whose two faces disagree, how far apart they put it.
	// Such a point may have moved while it was being measured.
	Unsteady map[string]float64 `json:"unsteady_m,omitempty"`
	// Marks names, for a point, the rebuilt mark that was measured in its place, if the offset
	// between the two is not known. A point can be compared only between epochs with the same mark.
	Marks map[string]string `json:"marks,omitempty"`
}
