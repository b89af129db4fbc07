package prose

import (
	"strings"
	"testing"
)

func TestList(t *testing.T) {
	for names, want := range map[string]string{
		"":                            "none",
		"A":                           "A",
		"A B":                         "A and B",
		"A B A C":                     "A, B and C",
		"a b c d e f g h i j k l":     "a, b, c, d, e, f, g, h, i, j, k and l",
		"a b c d e f g h i j k l m n": "a, b, c, d, e, f, g, h, i, j, k, l and 2 more",
	} {
		if got := List(strings.Fields(names)); got != want {
			t.Errorf("List(%s) = %q, want %q", names, got, want)
		}
	}
}

func TestCountAndLines(t *testing.T) {
	for _, c := range [][2]string{
		{Count(1, "point"), "1 point"},
		{Count(0, "epoch"), "0 epochs"},
		{Lines([]int{3, 3}), "line 3"},
		{Lines([]int{8, 3}), "lines 3 and 8"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
