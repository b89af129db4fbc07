package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"
)

// progress returns a function that draws a bar on a terminal, once the work
// has taken long enough to wonder about, and a function that wipes it.
func (a *app) progress(label string) (update func(share float64), done func()) {
	file, ok := a.stderr.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return nil, func() {}
	}

	bar := &progressBar{out: file, label: label, start: time.Now(), shown: noBar}
	return bar.update, bar.clear
}

const (
	barWidth = 30
	// barDelay keeps the bar from flickering in work that is soon done.
	barDelay = 700 * time.Millisecond
	noBar    = -1
)

type progressBar struct {
	out   io.Writer
	label string
	start time.Time
	// shown is the percentage on the screen, or noBar.
	shown int
}

func (b *progressBar) update(share float64) {
	percent := int(100 * min(max(share, 0), 1))
	switch {
	case percent == 100:
		b.clear()
	case percent != b.shown && time.Since(b.start) > barDelay:
		b.shown = percent
		fmt.Fprint(b.out, "\r", b.line())
	}
}

func (b *progressBar) clear() {
	if b.shown != noBar {
		fmt.Fprint(b.out, "\r", strings.Repeat(" ", len(b.line())), "\r")
	}
	b.shown = noBar
}

func (b *progressBar) line() string {
	filled := strings.Repeat("=", b.shown*barWidth/100)
	return fmt.Sprintf("%s [%-*s] %3d %%", b.label, barWidth, filled, b.shown)
}
