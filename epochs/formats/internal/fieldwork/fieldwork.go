// Package fieldwork helps the readers to fill and to rename an epochs.Fieldwork.
package fieldwork

import "deformation-monitor/epochs"

// Among returns the names of the marked points, in the order of the points.
func Among(points []epochs.Point, marked map[string]bool) (names []string) {
	for _, p := range points {
		if marked[p.ID] {
			names = append(names, p.ID)
		}
	}
	return names
}

// Anchors is Among, but nil if all points are marked: that says nothing of which to trust.
func Anchors(points []epochs.Point, marked map[string]bool) []string {
	names := Among(points, marked)
	if len(names) == len(points) {
		return nil
	}
	return names
}

// Renamed returns a copy in which every point has its new name. The marks keep theirs.
func Renamed(f epochs.Fieldwork, rename func(string) string) epochs.Fieldwork {
	f.Anchors = renamedList(f.Anchors, rename)
	f.Stations = renamedList(f.Stations, rename)
	f.Unsteady = RenamedKeys(f.Unsteady, rename)
	f.Marks = RenamedKeys(f.Marks, rename)
	return f
}

func renamedList(names []string, rename func(string) string) (renamed []string) {
	for _, name := range names {
		renamed = append(renamed, rename(name))
	}
	return renamed
}

// RenamedKeys returns a copy of a map by points, or nil if it is empty.
func RenamedKeys[V any](byPoint map[string]V, rename func(string) string) map[string]V {
	if len(byPoint) == 0 {
		return nil
	}

	renamed := make(map[string]V, len(byPoint))
	for name, v := range byPoint {
		renamed[rename(name)] = v
	}

	return renamed
}
