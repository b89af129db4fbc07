package formats

import (
	"path/filepath"
	"slices"
	"strings"
)

// A companion lies beside a file and completes it: dam.cofactors.csv holds the
// matrix of dam.csv, and dam.points.csv the known points of dam.gsi.
var (
	companionRoles      = []string{".cofactors", ".covariance", pointsRole}
	companionExtensions = []string{".csv", ".tsv", ".txt", ".xlsx"}
)

const pointsRole = ".points"

func stem(name string) string { return strings.TrimSuffix(name, filepath.Ext(name)) }

func companionRole(name string) string { return filepath.Ext(stem(name)) }

// IsCompanion reports whether a file's name marks it as part of another file.
func IsCompanion(name string) bool {
	return slices.Contains(companionRoles, companionRole(name)) && slices.Contains(companionExtensions, filepath.Ext(name))
}

// CompanionNames lists the names that a file's companions may have, in the file's own folder.
func CompanionNames(name string) []string {
	var names []string
	for _, role := range companionRoles {
		for _, extension := range companionExtensions {
			names = append(names, stem(name)+role+extension)
		}
	}
	return names
}

// WithCompanion returns o with Cofactors or Points set, as the companion's name
// says, unless that is set already or the name is not a companion's.
func (o Options) WithCompanion(name string, data []byte) Options {
	switch {
	case !IsCompanion(name):
		return o
	case companionRole(name) == pointsRole:
		return o.Over(Options{Points: data})
	}
	return o.Over(Options{Cofactors: data})
}
