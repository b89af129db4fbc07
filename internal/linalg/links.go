package linalg

import (
	"cmp"
	"math"
	"slices"
)

// Link says how closely the observations tie two points: from 0 to 1, like the correlation of their weights.
type Link struct {
	A, B     int
	Strength float64
}

// Links returns the pairs of points that were observed together. The strength is the greatest |Nᵢⱼ| / √(Nᵢᵢ·Nⱼⱼ) between them.
func (w *Weights) Links() (links []Link) {
	owner := slices.Repeat([]int{-1}, w.normal.Len())
	for p := range len(w.offsets) - 1 {
		for i := w.offsets[p]; i < w.offsets[p+1]; i++ {
			for _, e := range w.rows.Row(i) {
				owner[e.Column] = p
			}
		}
	}

	roots := make([]float64, len(owner))
	for i, a := range owner {
		roots[i] = math.Sqrt(w.normal.at(i, i))
		for _, e := range w.normal.Row(i) {
			b := owner[e.Column]
			if a < 0 || b < 0 || a == b {
				continue
			}

			link := Link{min(a, b), max(a, b), math.Abs(e.Value) / (roots[i] * roots[e.Column])}
			if last := len(links) - 1; last >= 0 && links[last].A == link.A && links[last].B == link.B {
				links[last].Strength = max(links[last].Strength, link.Strength)
			} else {
				links = append(links, link)
			}
		}
	}

	slices.SortFunc(links, func(x, y Link) int {
		if x.A != y.A {
			return x.A - y.A
		}
		return cmp.Or(x.B-y.B, cmp.Compare(y.Strength, x.Strength))
	})
	return slices.CompactFunc(links, func(x, y Link) bool { return x.A == y.A && x.B == y.B })
}
