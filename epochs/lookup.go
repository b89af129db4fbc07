package epochs

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Find returns the index of the named point. Its error suggests the nearest name.
func Find(points []Point, id string) (int, error) {
	for i, p := range points {
		if p.ID == id {
			return i, nil
		}
	}

	nearest, least := "", 0
	if len(id) <= maxNameLength {
		for _, p := range points {
			distance := levenshtein.ComputeDistance(strings.ToLower(id), strings.ToLower(p.ID))
			if nearest == "" || distance < least {
				nearest = p.ID
				least = distance
			}
		}
	}

	if nearest == "" {
		return 0, fmt.Errorf("unknown point %.100q", id)
	}

	return 0, fmt.Errorf("unknown point %q; the nearest name is %q", id, nearest)
}

// Matches reports whether a point's name fits any of the patterns, in which
// * stands for any text and ? for any one character.
func Matches(patterns []string, id string) bool {
	for _, pattern := range patterns {
		if pattern == id || (strings.ContainsAny(pattern, "*?") && wildcard([]rune(pattern), []rune(id))) {
			return true
		}
	}
	return false
}

// wildcard differs from path.Match in that /, [ and \ are ordinary characters,
// as they are in point names.
func wildcard(pattern, name []rune) bool {
	p, n := 0, 0
	// After a mismatch, the last star takes one more character and matching resumes behind it.
	star, resume := -1, 0

	for n < len(name) {
		switch {
		case p < len(pattern) && pattern[p] == '*':
			star, resume = p, n
			p++
		case p < len(pattern) && (pattern[p] == '?' || pattern[p] == name[n]):
			p, n = p+1, n+1
		case star >= 0:
			resume++
			p, n = star+1, resume
		default:
			return false
		}
	}

	return strings.Trim(string(pattern[p:]), "*") == ""
}
