package storage

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/pg"
	"deformation-monitor/internal/simulate"
)

func stationEpoch(hour, prisms int) *epochs.Epoch {
	survey := simulate.FromStation(uint64(hour), simulate.Slope(1, 5, prisms, 500))
	survey.Time = time.Date(2025, 1, 1, hour, 0, 0, 0, time.UTC)
	return must(adjust.Adjust(survey, adjust.Options{})).Epoch
}

// tableEpoch has independent errors, and so no normal matrix.
func tableEpoch(hour, prisms int) *epochs.Epoch {
	e := stationEpoch(hour, prisms)
	sigmas := make([]float64, e.Q.SymmetricDim())
	for i := range sigmas {
		sigmas[i] = 0.001 * float64(i%4)
	}

	e.Q = must(linalg.Independent(sigmas).Cofactors())
	return e
}

// centredEpoch has both a normal matrix and independent errors.
func centredEpoch(hour, prisms int) *epochs.Epoch {
	e := stationEpoch(hour, prisms)
	e.Q = must(linalg.Widened(e.Q, 2, slices.Repeat([]float64{0.0005}, e.Q.SymmetricDim())))
	return e
}

func TestASparseEpochGivesEveryElementBack(t *testing.T) {
	store, site := storeWithSite(t)

	// The second shares the pattern of the first, and the third does not.
	given := []*epochs.Epoch{stationEpoch(1, 40), stationEpoch(2, 40), stationEpoch(3, 41), tableEpoch(4, 40), centredEpoch(5, 40)}
	var records []Record
	for _, e := range given {
		record := add(t, store, site, e)
		records = append(records, record)

		loaded := must(store.Load(t.Context(), record))
		if !record.Sparse() || !bytes.Equal(Fingerprint(loaded), record.Fingerprint) || !reflect.DeepEqual(linalg.Copy(loaded.Q), linalg.Copy(e.Q)) {
			t.Error("the epoch is not sparse, or came back with other bits")
		}
	}

	for _, points := range [][]int{{7}, {0, 3, 30}, {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 44}} {
		var names []string
		var rows []int
		for _, i := range points {
			names = append(names, given[0].Points[i].ID)
			rows = append(rows, 3*i, 3*i+1, 3*i+2)
		}

		for n, e := range must(store.LoadAmong(t.Context(), records, names)) {
			if !mat.EqualApprox(e.Q, linalg.Select(linalg.Copy(given[n].Q), rows), 1e-18) {
				t.Errorf("epoch %d has the wrong cofactors among %v", n+1, names)
			}
		}
	}
}

func TestADamagedSparseEpochIsRefused(t *testing.T) {
	store, site := storeWithSite(t)
	for n, damage := range []string{
		`DELETE FROM epoch_sparse WHERE epoch_id = $1`,
		`UPDATE epoch_sparse SET structure = substring(structure FOR 100) WHERE epoch_id = $1`,
		`UPDATE epoch_sparse SET normals = substring(normals FROM 9) WHERE epoch_id = $1`,
		`UPDATE epoch_sparse SET normals = set_byte(normals, 7, 255) WHERE epoch_id = $1`,
	} {
		record := add(t, store, site, stationEpoch(n, 40))
		must(0, pg.Exec(t.Context(), store.db, "damaging", damage, record.ID))

		_, whole := store.Load(t.Context(), record)
		_, among := store.LoadAmong(t.Context(), []Record{record}, []string{"P1", "P2"})
		if !errors.Is(whole, ErrDamaged) || !errors.Is(among, ErrDamaged) {
			t.Errorf("%s: %v, %v", damage, whole, among)
		}
	}
}

func FuzzDecodeParts(f *testing.F) {
	structure, normals := encodeParts(linalg.PartsOf(stationEpoch(1, 30).Q))
	f.Add(structure, normals)
	f.Fuzz(func(t *testing.T, structure, normals []byte) {
		parts := decodeParts(structure, normals)
		if parts == nil {
			return
		}
		if q, err := parts.Open(); err == nil && q.SymmetricDim() != parts.Coordinates.Len() {
			t.Errorf("the order is %d for %d coordinates", q.SymmetricDim(), parts.Coordinates.Len())
		}
	})
}
