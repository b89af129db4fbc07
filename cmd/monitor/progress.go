package main

import (
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/term"
)

// progress returns a function that draws a bar on a terminal, once the work
// has taken long enough to wonder about, and a function that wipes it.
func (a *app) progress(label string) (update func(share float64), done func()) {
	const (
		width    = 30
		patience = 700 * time.Millisecond
	)

	if file, ok := a.stderr.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return nil, func() {}
	}

	start := time.Now()
	shown := -1
	done = func() {
		if shown >= 0 {
			fmt.Fprintf(a.stderr, "\r%*s\r", len(label)+width+9, "")
		}
		shown = -1
	}

	return func(share float64) {
		percent := int(100 * min(max(share, 0), 1))
		if percent == 100 {
			done()
		} else if percent != shown && time.Since(start) > patience {
			shown = percent
			fmt.Fprintf(a.stderr, "\r%s [%-*s] %3d %%", label, width, strings.Repeat("=", percent*width/100), percent)
		}
	}, done
}
