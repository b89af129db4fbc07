package phrase

import (
	"strings"
	"testing"
)

func TestPhrases(t *testing.T) {
	for want, got := range map[string]string{
		"":                            List(nil),
		"A":                           List([]string{"A", "A"}),
		"B, A and C":                  List(strings.Fields("B A B C")),
		"a, b, c, d, e, f and 2 more": List(strings.Fields("a b c d e f g h h")),
		"line 3":                      Lines([]int{3, 3}),
		"lines 3 and 12":              Lines([]int{12, 3}),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
