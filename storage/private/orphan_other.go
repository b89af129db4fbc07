//go:build unix && !linux

package private

import "syscall"

// signalWhenOrphaned does nothing here: the next keeper stops a server that has lost its own.
func signalWhenOrphaned(*syscall.SysProcAttr, syscall.Signal) {}
