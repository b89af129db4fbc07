package analysis

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/linalg"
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

// SamePoints reports whether two epochs have the same points, apart from rounding.
func SamePoints(a, b []epochs.Point) bool {
	return slices.EqualFunc(a, b, func(p, q epochs.Point) bool {
		return p.ID == q.ID && p.Dim == q.Dim && math.Hypot(math.Hypot(p.X-q.X, p.Y-q.Y), p.Z-q.Z) <= sameCoordinate
	})
}

// SameCofactors reports whether two matrices of one order are equal apart from rounding, whatever their forms.
// It compares their diagonals and their products with a random vector, which shows a change in any element.
func SameCofactors(a, b mat.Symmetric) bool {
	n := a.SymmetricDim()
	sigmas := make([]float64, n)
	for i := range sigmas {
		sigmas[i] = math.Sqrt(math.Abs(a.At(i, i)))
	}

	// The error of a coordinate that the datum holds is only rounding, so none counts as less than this share of the largest.
	const heldShare = 1e-3
	least := heldShare * slices.Max(sigmas)
	random := rand.New(rand.NewPCG(1, 1)) //nolint:gosec // Sampling, not secrecy.
	x := make([]float64, n)
	for i := range x {
		sigmas[i] = max(sigmas[i], least, math.SmallestNonzeroFloat32)
		x[i] = (1 + random.Float64()) / sigmas[i]
	}

	ax := linalg.Times(a, [][]float64{x})[0]
	bx := linalg.Times(b, [][]float64{x})[0]
	for i, sigma := range sigmas {
		limit := sameCofactor * sigma
		if math.Abs(a.At(i, i)-b.At(i, i)) > limit*sigma || math.Abs(ax[i]-bx[i]) > limit*math.Sqrt(float64(n)) {
			return false
		}
	}

	return true
}

// Group puts each companion with the file that it completes, as if they lay in one folder.
func Group(files []File) (sources []Source) {
	isCompanion := map[string]bool{}
	for _, file := range files {
		source := Source{file}
		for _, name := range formats.CompanionNames(file.Name) {
			if n := slices.IndexFunc(files, func(f File) bool { return f.Name == name }); n >= 0 {
				source = append(source, files[n])
				isCompanion[name] = true
			}
		}
		sources = append(sources, source)
	}

	return slices.DeleteFunc(sources, func(s Source) bool { return isCompanion[s.Name()] })
}
