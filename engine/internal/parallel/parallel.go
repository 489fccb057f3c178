// Package parallel spreads numbered jobs over goroutines.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Threads resolves a thread count: 0 is every core that the process may use.
func Threads(asked int) int {
	if asked > 0 {
		return asked
	}
	return runtime.GOMAXPROCS(0)
}

// Each runs job(worker, i) for i from 0 to n − 1, where worker is below Threads(threads) and no two running jobs share
// it. It stops at the first error, and turns a panic into one.
func Each(ctx context.Context, threads, n int, job func(worker, i int) error) error {
	group, running := errgroup.WithContext(ctx)
	var next atomic.Int64
	for worker := range min(Threads(threads), n) {
		group.Go(func() (err error) {
			defer Rescue(&err)
			for i := int(next.Add(1) - 1); i < n && err == nil && running.Err() == nil; i = int(next.Add(1) - 1) {
				runtime.Gosched() // with every core busy, the screen would otherwise wait 10 ms for its turn
				err = job(worker, i)
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

// Rescue, when deferred, turns a panic into an error.
func Rescue(err *error) {
	if cause := recover(); cause != nil {
		callers := make([]uintptr, 8)
		frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
		frame, more := frames.Next()
		for more && strings.HasPrefix(frame.Function, "runtime.") {
			frame, more = frames.Next()
		}
		*err = fmt.Errorf("internal error in %s, line %d: %v; please report it with the study file", frame.Function, frame.Line, cause)
	}
}
