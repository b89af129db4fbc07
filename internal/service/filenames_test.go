package service

import (
	"slices"
	"testing"

	"deformation-monitor/storage"
)

func TestExportedNamesSuitWindows(t *testing.T) {
	var files []storage.File
	for _, name := range []string{"in/Žďár 1.gsi", "10:30?.csv", "10_30_.CSV", `a\b.txt`, "aux.gsi", "auxiliary.gsi", "end.", "..", ""} {
		files = append(files, storage.File{Name: name})
	}

	want := []string{"Žďár 1.gsi", "10_30_.csv", "3-10_30_.CSV", "a_b.txt", "_aux.gsi", "auxiliary.gsi", "end_", "._", "_"}
	if got := portableNames(files); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
