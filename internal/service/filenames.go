package service

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"deformation-monitor/storage"
)

var (
	// Windows forbids these characters, and drops dots and spaces from the end of a name.
	forbiddenInName = regexp.MustCompile(`[<>:"/\\|?*\x00-\x1f]|[. ]$`)
	// It takes these names for devices, whatever their extension.
	deviceName = regexp.MustCompile(`(?i)^(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³]) *(\.|$)`)
)

// portableNames returns, for files that go into one folder, names that every system can hold and tell apart.
func portableNames(files []storage.File) []string {
	names := make([]string, len(files))
	taken := map[string]bool{}
	for i, file := range files {
		name := forbiddenInName.ReplaceAllString(filepath.Base(file.Name), "_")
		if deviceName.MatchString(name) {
			name = "_" + name
		}

		for taken[strings.ToLower(name)] {
			name = fmt.Sprintf("%d-%s", i+1, name)
		}

		taken[strings.ToLower(name)] = true
		names[i] = name
	}

	return names
}
