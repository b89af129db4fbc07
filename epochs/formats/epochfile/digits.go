package epochfile

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

// appendShifted appends the shortest text of v, with its exponent raised by unitShift.
func appendShifted(out []byte, v float64) []byte {
	if v == 0 {
		return strconv.AppendFloat(out, v, 'f', 0, 64)
	}
	out = strconv.AppendFloat(out, v, 'e', -1, 64)
	e := bytes.LastIndexByte(out, 'e')
	exponent, _ := strconv.Atoi(string(out[e+1:]))
	return appendExponent(out[:e], exponent+unitShift)
}

func appendExponent(out []byte, exponent int) []byte {
	switch {
	case exponent == 0:
		return out
	case -10 < exponent && exponent < 0:
		return append(out, 'e', '-', byte('0'-exponent))
	}
	return strconv.AppendInt(append(out, 'e'), int64(exponent), 10)
}

// A power is mantissa·2^exponent, with the mantissa's top bit set.
type power struct {
	mantissa uint64
	exponent int
}

// powersOfTen holds 10^k, rounded to 64 bits.
var powersOfTen = func() (powers [64]power) {
	exact, ten := big.NewInt(1), big.NewInt(10)
	for k := range powers {
		rounded := new(big.Float).SetPrec(64).SetInt(exact)
		powers[k].exponent = rounded.MantExp(nil) - 64
		powers[k].mantissa, _ = rounded.SetMantExp(rounded, -powers[k].exponent).Uint64()
		exact.Mul(exact, ten)
	}
	return powers
}()

// appendShiftedFast is appendShifted with 17 digits, several times faster. The
// digits differ from v by less than 5.1e-17·v, and the next float by more than
// 11.1e-17·v, so they are read back as v.
func appendShiftedFast(out []byte, v float64) []byte {
	const log10Of2 = 78913 // log₁₀2 · 2¹⁸

	// |v| = mantissa · 2^(binaryExponent − 63), from the fields of an IEEE 754 double.
	raw := math.Float64bits(v)
	mantissa := raw<<11 | 1<<63
	binaryExponent := int(raw>>52&0x7ff) - 1023
	exponent := binaryExponent * log10Of2 >> 18 // that of v's first digit, or one less
	if exponent > 15 || 16-exponent >= len(powersOfTen) {
		return appendShifted(out, v)
	}

	// scaled returns |v| · 10^(16 − exponent), rounded to a whole number.
	scaled := func(exponent int) uint64 {
		p := powersOfTen[16-exponent]
		high, _ := bits.Mul64(mantissa, p.mantissa)
		return (high>>(-binaryExponent-p.exponent-2) + 1) / 2
	}

	digits := scaled(exponent)
	if digits >= 1e17 {
		exponent++
		digits = scaled(exponent)
	}

	if v < 0 {
		out = append(out, '-')
	}

	out = append(out, byte('0'+digits/1e16), '.')
	out = binary.LittleEndian.AppendUint64(out, eightDigits(digits/1e8%1e8))
	out = binary.LittleEndian.AppendUint64(out, eightDigits(digits%1e8))
	return appendExponent(out, exponent+unitShift)
}

// eightDigits returns the text of n, below 1e8, with the first digit in the
// lowest byte. It splits n into groups of four, two and one digits, all groups
// in one step: x·10486 >> 20 is x/100, and x·103 >> 10 is x/10.
func eightDigits(n uint64) uint64 {
	fours := n/10000 | n%10000<<32
	hundreds := fours * 10486 >> 20 & 0x0000007f_0000007f
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0x000f_000f_000f_000f
	return tens | (twos-10*tens)<<8 | 0x30303030_30303030
}
