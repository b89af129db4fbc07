package private

import "syscall"

// signalWhenOrphaned has the kernel signal a child when the thread that started it ends.
// A keeper starts its children during initialisation, which stays on the main thread.
func signalWhenOrphaned(attr *syscall.SysProcAttr, signal syscall.Signal) { attr.Pdeathsig = signal }
