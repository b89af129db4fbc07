package compare

import "deformation-monitor/internal/linalg"

// addNoise widens the cofactors by Options.Noise. Both epochs' shares go to the old one, in whose axes they are.
func (p *pairing) addNoise() {
	if len(p.Noise) == 0 {
		return
	}

	extra := &linalg.Rows{}
	var row []linalg.Entry
	for i, point := range p.before.points {
		block := scaledBlock(2/(p.factor*p.before.unit), p.Noise[point.ID])
		for k := range int(point.Dim) {
			row = row[:0]
			for l := range int(point.Dim) {
				row = append(row, linalg.Entry{Column: p.offsets[i] + l, Value: block[point.Dim.Axis(k)][point.Dim.Axis(l)]})
			}
			extra.Append(row...)
		}
	}

	p.before.q = linalg.AddOwn(p.before.q, extra)
}
