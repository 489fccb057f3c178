// Borrowlab explores, calibrates and reports trial designs that borrow historical controls.
package main

import (
	"os"

	"github.com/borrowlab/borrowlab/ui"
)

func main() {
	os.Exit(ui.Main(os.Args[1:]))
}
