// Package termtest holds the tests and benchmarks that drive the built program as a user does: in a pseudo-terminal,
// inside tmux, and through an OpenSSH server on loopback. Those that need tmux or sshd run with BORROWLAB_INTEGRATION=1.
package termtest
