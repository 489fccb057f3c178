//go:build unix

package termtest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	account "os/user"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

func integration(t *testing.T, program string) string {
	t.Helper()
	if os.Getenv("BORROWLAB_INTEGRATION") != "1" {
		t.Skipf("needs %s: set BORROWLAB_INTEGRATION=1", program)
	}
	path, err := exec.LookPath(program)
	if err != nil {
		path, err = exec.LookPath("/usr/sbin/" + program)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// serve starts an OpenSSH server on loopback that accepts one new key, and returns ssh's arguments for it.
func serve(t *testing.T) []string {
	sshd, u := integration(t, "sshd"), newUser(t)
	in := func(name string) string { return filepath.Join(u.home, name) }
	for _, key := range []string{"host", "client"} {
		u.output("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", in(key))
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	u.must(err)
	address, port := listener.Addr().String(), strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
	listener.Close()
	u.write("sshd_config", fmt.Sprintf("ListenAddress %s\nHostKey %s\nAuthorizedKeysFile %s\nPidFile none\nStrictModes no\n"+
		"PasswordAuthentication no\nKbdInteractiveAuthentication no\nUsePAM no\n", address, in("host"), in("client.pub")))
	u.write("known_hosts", "[127.0.0.1]:"+port+" "+u.read("host.pub"))
	if os.Geteuid() == 0 {
		u.must(os.MkdirAll("/run/sshd", 0o755)) // sshd, run by root, needs this empty folder
	}
	server := u.command(sshd, "-D", "-E", in("log"), "-f", in("sshd_config"))
	u.must(server.Start())
	t.Cleanup(func() {
		_ = server.Process.Kill() // it may have failed
		_ = server.Wait()
		if t.Failed() {
			t.Log(u.read("log"))
		}
	})
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		connection, err := net.Dial("tcp", address)
		if err == nil {
			connection.Close()
			break
		}
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
	me, err := account.Current()
	u.must(err)
	return []string{
		"-t", "-q", "-F", "none", "-p", port, "-i", in("client"), "-o", "IdentitiesOnly=yes", "-o", "IdentityAgent=none", "-o", "BatchMode=yes",
		"-o", "UserKnownHostsFile=" + in("known_hosts"), "-l", me.Username, "127.0.0.1",
	}
}

// remotely runs the explorer through ssh, which carries TERM; the rest of the user's environment is set on the far side.
func (u *user) remotely(ssh []string) *terminal {
	command := "exec env"
	for _, pair := range u.env {
		if !strings.HasPrefix(pair, "TERM=") {
			command += " '" + pair + "'"
		}
	}
	return u.start("ssh", append(ssh[:len(ssh):len(ssh)], command+" "+binary)...)
}

func TestThroughSSH(t *testing.T) {
	ssh := serve(t)
	for _, k := range kinds {
		t.Run(k.name, func(t *testing.T) {
			u := newUser(t, k.env...)
			u.mute = k.mute
			term := u.remotely(ssh)
			term.settled()
			k.check(term)
			term.press("q")
			if code := term.exit(); code != 0 {
				t.Errorf("exit code %d", code)
			}
		})
	}
	t.Run("dumb", func(t *testing.T) { checkDumb(newUser(t, "TERM=dumb").remotely(ssh)) })
	t.Run("dropped connection", func(t *testing.T) {
		u := newUser(t)
		term := u.remotely(ssh)
		term.settled()
		term.press(right)
		term.settled(slider("shape", "1.5"))
		u.must(term.process.Process.Kill())
		state := term.states("shape = 1.5")[0]
		term.until("the explorer to end", func() bool {
			_, err := os.Stat(strings.TrimSuffix(state, ".json") + ".lock")
			return err != nil
		})
		next := u.remotely(ssh)
		next.see(`Resume\?`)
		next.press("y")
		next.settled(slider("shape", "1.5"))
		next.press("q")
		next.exit()
	})
}

func TestInsideTmux(t *testing.T) {
	tmux := integration(t, "tmux")
	for _, k := range kinds {
		t.Run(k.name, func(t *testing.T) {
			u := newUser(t)
			u.mute = k.mute
			// A socket's path must be short, which a test's own folder is not.
			dir, err := os.MkdirTemp("", "tmux")
			u.must(err)
			u.write("tmux.conf", "set -g status off\nset -g default-terminal tmux-256color\n")
			socket := []string{"-S", filepath.Join(dir, "socket"), "-f", "tmux.conf"}
			t.Cleanup(func() {
				_ = u.command(tmux, append(socket, "kill-server")...).Run() // it ends by itself after q
				os.RemoveAll(dir)
			})
			term := u.start(tmux, append(socket, "new-session", "env "+strings.Join(k.env, " ")+" "+binary)...)
			term.settled()
			k.check(term)
			term.resize(160, 48)
			term.settled("Type I error", slider("rate", "0.005"))
			term.press("q")
			term.exit()
		})
	}
}
