package stats

import "sync"

// question is the arguments of Critical or, if noncentral, of Noncentrality.
type question struct {
	alpha, power float64
	h, f         int
	noncentral   bool
}

const mostRemembered = 1024

var remembered = struct {
	sync.Mutex
	answers map[question]float64
}{answers: map[question]float64{}}

// remember spares a search that every datum of two epochs would repeat.
func remember(q question, search func() float64) float64 {
	remembered.Lock()
	answer, known := remembered.answers[q]
	remembered.Unlock()
	if known {
		return answer
	}

	answer = search()
	remembered.Lock()
	defer remembered.Unlock()

	if len(remembered.answers) >= mostRemembered {
		clear(remembered.answers)
	}

	remembered.answers[q] = answer
	return answer
}
