package analysis

import (
	"math"
	"path/filepath"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
)

// Role says what a companion holds. It is the middle part of the companion's name.
type Role string

// The roles.
const (
	Cofactors   Role = "cofactors"
	KnownPoints Role = "points"
)

func roleOf(name string) Role {
	if formats.IsCompanion(name) && strings.HasSuffix(stem(name), "."+string(KnownPoints)) {
		return KnownPoints
	}
	return Cofactors
}

func stem(name string) string { return strings.TrimSuffix(name, filepath.Ext(name)) }

// With returns the source with a file as its companion, in place of any that had that role.
//
// The file takes the name that it would have beside the main file: q.txt becomes
// dam.cofactors.txt. So it keeps its role when it is stored, exported and read again.
func (s Source) With(role Role, file File) Source {
	base := stem(s.Name()) + "." + string(role)
	file.Name = base + filepath.Ext(file.Name)
	if !formats.IsCompanion(file.Name) {
		file.Name = base + ".txt"
	}
	file.Given = true

	companions := slices.DeleteFunc(slices.Clone(s[1:]), func(other File) bool { return roleOf(other.Name) == role })
	companions = append(companions, file)

	// In the order in which ReadSource finds them, they give the same sum.
	order := formats.CompanionNames(s.Name())
	slices.SortFunc(companions, func(a, b File) int { return slices.Index(order, a.Name) - slices.Index(order, b.Name) })

	return slices.Concat(s[:1], companions)
}

// WithoutGiven returns the source with only the companions that lay beside its file.
func (s Source) WithoutGiven() Source {
	return slices.DeleteFunc(slices.Clone(s), func(file File) bool { return file.Given })
}

// Two readings of the same files may differ by rounding, from one machine or
// version to another. These limits are far above that, and far below what is printed.
const (
	sameCoordinate = 1e-7 // metres
	sameCofactor   = 1e-6 // of the geometric mean of the two variances
)

// SameResult reports whether two epochs have the same points and cofactors, apart from rounding.
func SameResult(a, b *epochs.Epoch) bool {
	samePoint := func(p, q epochs.Point) bool {
		return p.ID == q.ID && p.Dim == q.Dim && math.Hypot(math.Hypot(p.X-q.X, p.Y-q.Y), p.Z-q.Z) <= sameCoordinate
	}
	if !slices.EqualFunc(a.Points, b.Points, samePoint) {
		return false
	}

	for i := range a.Q.SymmetricDim() {
		for j := range i + 1 {
			scale := math.Sqrt(math.Abs(a.Q.At(i, i) * a.Q.At(j, j)))
			if math.Abs(a.Q.At(i, j)-b.Q.At(i, j)) > sameCofactor*scale {
				return false
			}
		}
	}

	return true
}
