//go:build unix

package resume

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// heldElsewhere locks the file until it is closed, unless another holds it. A file system without locks holds none.
func heldElsewhere(file *os.File) bool {
	return errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}
