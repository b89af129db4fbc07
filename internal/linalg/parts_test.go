package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func denseOf(r *Rows, columns int) *mat.Dense {
	m := mat.NewDense(r.Len(), columns, nil)
	m.Apply(func(i, j int, _ float64) float64 { return r.at(i, j) }, m)
	return m
}

// randomParts returns parts with every feature, and the Q that gonum makes of their formula.
func randomParts(r *rand.Rand) (*Parts, *mat.Dense) {
	unknowns := 4 + r.IntN(40)
	n := 4 + r.IntN(unknowns-3)
	sparse, _, _ := randomNormals(r, unknowns, r.IntN(2) == 0)
	lower, _ := sparse.Lower(nil)

	p := &Parts{Normal: lower, Coordinates: &Rows{}, Errors: &Rows{}, Motions: noise(r, 2, n), Conditions: noise(r, 2, n)}
	for i, unknown := range r.Perm(unknowns)[:n] {
		if i%5 == 1 {
			p.Coordinates.Append()
		} else {
			p.Coordinates.Append(Entry{unknown, 1})
		}
	}

	p.Errors.AppendDense(noise(r, 1, n)[0])
	p.Errors.Append(Entry{1, 0.3}, Entry{2, -0.4})
	p.addErrors(noise(r, 1, n)[0])

	normal := mat.NewDense(unknowns, unknowns, nil)
	normal.Apply(func(i, j int, _ float64) float64 { return lower.at(max(i, j), min(i, j)) }, normal)
	if err := normal.Inverse(normal); err != nil {
		panic(err)
	}

	s := denseOf(Diagonal(slices.Repeat([]float64{1}, n)), n)
	for k, g := range p.Motions {
		s.RankOne(s, -1, mat.NewVecDense(n, g), mat.NewVecDense(n, p.Conditions[k]))
	}

	j := denseOf(p.Coordinates, unknowns)
	e := denseOf(p.Errors, n)
	var q, errors mat.Dense
	q.Product(s, j, normal, j.T(), s.T())
	errors.Mul(e.T(), e)
	q.Add(&q, &errors)
	return p, &q
}

func TestPartsGiveTheMatrixOfTheirFormula(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		p, want := randomParts(r)
		n := p.Coordinates.Len()

		// A turn of the first two coordinates, and a scale.
		sin, cos := math.Sincos(r.Float64())
		turn := &Rows{}
		turn.Append(Entry{0, cos}, Entry{1, -sin})
		turn.Append(Entry{0, sin}, Entry{1, cos})
		for i := 2; i < n; i++ {
			turn.Append(Entry{i, 1})
		}

		plain, err := p.Open()
		if err != nil {
			t.Fatal(err)
		}

		opened, err := Widened(Turned(plain, turn), 3, nil)
		if err != nil {
			t.Fatal(err)
		}

		var turned mat.Dense
		turned.Product(denseOf(turn, n), want, denseOf(turn, n).T())
		turned.Scale(3, &turned)

		same := func(what string, got mat.Symmetric, want *mat.Dense) {
			x := noise(r, 1, n)[0]
			var product mat.VecDense
			product.MulVec(want, mat.NewVecDense(n, x))

			if !mat.EqualApprox(got, want, 1e-9) || !mat.EqualApprox(Copy(got), want, 1e-9) ||
				!floats.EqualApprox(Times(got, [][]float64{x})[0], product.RawVector().Data, 1e-9) {
				t.Fatalf("%s: its elements, its copy or its product is wrong", what)
			}
		}

		same("as opened", plain, want)
		same("from changed parts", opened, &turned)
		same("as a view", Map(plain.Scaled(2).Plus(plain), turn), &turned)
	})
}

func TestBadPartsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(p *Parts){
		"not positive definite": func(p *Parts) { p.Normal = p.Normal.Scaled(-1) },
		"holds NaN":             func(p *Parts) { p.Errors = p.Errors.Scaled(math.NaN()) },
		"normal matrix must":    func(p *Parts) { p.Normal = p.Normal.shifted(1) },
		"coordinates must":      func(p *Parts) { p.Coordinates = p.Coordinates.shifted(p.Normal.Len()) },
		"errors must":           func(p *Parts) { p.Errors = p.Errors.shifted(-1) },
		"equally many":          func(p *Parts) { p.Motions = p.Motions[:1] },
		"for each of the":       func(p *Parts) { p.Motions[0] = p.Motions[0][1:] },
		"poor order": func(p *Parts) {
			// A hub that goes first fills the whole factor.
			p.Normal = Diagonal([]float64{1e6})
			for i := 1; i < 2000; i++ {
				p.Normal.Append(Entry{0, 1}, Entry{i, 1})
			}
		},
	} {
		p, _ := randomParts(rand.New(rand.NewPCG(1, 2)))
		spoil(p)
		if _, err := p.Open(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
