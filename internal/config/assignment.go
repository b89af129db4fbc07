package config

import "strings"

// CutAssignment splits KEY=VALUE, as flags and addresses give it, at the last
// equals sign, since a key may hold one. The key is trimmed, and the value left as it is.
func CutAssignment(text string) (key, value string, found bool) {
	i := strings.LastIndex(text, "=")
	if i < 1 {
		return "", "", false
	}
	return strings.TrimSpace(text[:i]), text[i+1:], true
}
