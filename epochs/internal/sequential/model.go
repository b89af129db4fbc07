package sequential

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/linalg"
)

const (
	// lessonDays is the least time between two readings that a model learns from. Closer ones tell
	// nothing new of a season. It is no whole number, so that every time of day has its turn.
	lessonDays = 1.7
	// memoryDays is for about how long what a model leaves stays the same. Dams show 0.6 to 0.95 after a week.
	memoryDays = 30
	// whiteShare is the part of what a model leaves that is new in every reading.
	whiteShare = 0.1
	// modelRidge, as a share of each term's own weight, steadies terms that are nearly alike.
	modelRidge = 1e-4
)

// model is a point's response to seasons and loads, by least squares whose sums grow with each lesson.
// What it leaves is correlated in time, so a lesson is a reading less the fading part of the one before.
type model struct {
	// Normal is packed by rows, and Right has a vector for each term.
	Normal []float64
	Right  [][3]float64
	Count  int
	// First is the day of the first lesson, and Last the latest.
	First float64
	Last  lesson
}

type lesson struct {
	Day   float64
	Shift [3]float64
	Terms []float64
}

// solved is a model as it stands before a reading.
type solved struct {
	factor       *linalg.DenseFactor
	coefficients [][3]float64
}

func (m *model) solve() solved {
	normal := linalg.NewSym(len(m.Right))
	copy(normal.Data(), m.Normal)
	for k := range m.Right {
		normal.Add(k, k, modelRidge*normal.At(k, k))
	}

	s := solved{factor: linalg.FactorDense(normal, nullShare), coefficients: make([][3]float64, len(m.Right))}
	right := make([]float64, len(m.Right))
	for axis := range 3 {
		for k := range right {
			right[k] = m.Right[k][axis]
		}
		for k, coefficient := range s.factor.Solve(right) {
			s.coefficients[k][axis] = coefficient
		}
	}
	return s
}

// leaves returns a lesson's residual.
func (s solved) leaves(l lesson) [3]float64 {
	for k, term := range l.Terms {
		l.Shift = block.AddScaled(l.Shift, -term, s.coefficients[k])
	}
	return l.Shift
}

// cofactor returns the model's own share in the variance of a prediction.
func (s solved) cofactor(terms []float64) float64 {
	whitened := s.factor.Whiten(terms)
	return floats.Dot(whitened, whitened)
}

// fresh returns what is new in a reading since the last lesson, and its variance as a share of a residual's.
func (m *model) fresh(l lesson) (lesson, float64) {
	if m.Count == 0 {
		return l, 1
	}

	kept := math.Exp((m.Last.Day - l.Day) / memoryDays)
	l.Shift = block.AddScaled(l.Shift, -kept, m.Last.Shift)
	l.Terms = floats.AddScaledTo(make([]float64, len(l.Terms)), l.Terms, -kept, m.Last.Terms)
	return l, 1 - kept*kept*(1-whiteShare)
}

func (m *model) learn(l lesson) {
	if m.Count == 0 {
		m.Normal = make([]float64, len(l.Terms)*(len(l.Terms)+1)/2)
		m.Right = make([][3]float64, len(l.Terms))
		m.First = l.Day
	}

	news, variance := m.fresh(l)
	row := m.Normal
	for k, term := range news.Terms {
		floats.AddScaled(row[:k+1], term/variance, news.Terms[:k+1])
		m.Right[k] = block.AddScaled(m.Right[k], term/variance, news.Shift)
		row = row[k+1:]
	}

	m.Last = l
	m.Count++
}
