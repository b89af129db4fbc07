// Package parallel runs goroutines whose panics reach the goroutine that waits
// for them. No caller can recover a panic in a plain goroutine, so one bad
// computation would end the whole server.
package parallel

import (
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// PanicError is the value with which Wait panics.
type PanicError struct {
	// Value is what the goroutine panicked with, and Stack is where it did.
	Value any
	Stack []byte
}

// Error includes the stack, so that whoever logs the panic logs its place too.
func (p *PanicError) Error() string { return fmt.Sprintf("%v\n\n%s", p.Value, p.Stack) }

// Group is a sync.WaitGroup that passes panics on. The zero value is ready for use.
type Group struct {
	running sync.WaitGroup
	first   atomic.Pointer[PanicError]
}

// Go calls work in a new goroutine.
func (g *Group) Go(work func()) {
	g.running.Go(func() {
		defer g.catch()
		work()
	})
}

// Wait returns when all the goroutines have ended. If any of them panicked, it
// panics with a *PanicError for the first.
func (g *Group) Wait() {
	g.running.Wait()

	if p := g.first.Load(); p != nil {
		panic(p)
	}
}

func (g *Group) catch() {
	value := recover()
	if value == nil {
		return
	}

	// A panic from a nested group keeps the stack where it began.
	p, nested := value.(*PanicError)
	if !nested {
		p = &PanicError{Value: value, Stack: debug.Stack()}
	}

	g.first.CompareAndSwap(nil, p)
}
