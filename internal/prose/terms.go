package prose

// These stand before a finding that a comparison takes over from one of its epochs, or from both.
const (
	OldEpoch   = "Old epoch: "
	NewEpoch   = "New epoch: "
	BothEpochs = "Both epochs: "
)

// The senses of a vertical movement.
const (
	Settlement = "settlement"
	Heave      = "heave"
)

// Sense names a change of height.
func Sense(dz float64) string {
	if dz > 0 {
		return Heave
	}
	return Settlement
}
