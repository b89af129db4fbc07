//go:build !linux

package daemon

// openForWriting cannot be known here, so only a file's size and time tell.
func openForWriting(string) bool { return false }
