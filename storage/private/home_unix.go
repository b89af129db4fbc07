//go:build unix

package private

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
)

// hasProc reports whether /proc gives paths to a process's program and open files.
func hasProc() bool {
	_, err := os.Stat("/proc/self/fd")
	return runtime.GOOS == "linux" && err == nil
}

// create makes the home and the users' lock files.
func (h home) create(temporary bool) error {
	dir := filepath.Dir(string(h))

	// Under root the server runs as another account. Without /proc it reaches the cluster by its path,
	// so it must be able to pass through the data folder.
	byPath := os.Geteuid() == 0 && !hasProc()
	mode := fs.FileMode(0o700)
	if byPath {
		mode = 0o711
	}

	if err := os.MkdirAll(dir, mode); err != nil {
		return err
	}

	// A temporary folder tends to have a known name in /tmp, where anyone could have made it first.
	if temporary && !isOwn(dir) {
		return errors.New("a temporary database needs a folder of this user's own")
	}

	if err := h.mkdir(); err != nil {
		return err
	}

	if err := h.restrictAccess(byPath); err != nil {
		return err
	}

	for _, name := range []string{gateLock, usersLock, keeperLock} {
		f, err := h.openFile(name, os.O_RDONLY)
		if err != nil {
			return err
		}
		f.Close()
	}

	return nil
}

// mkdir makes the home's folder unless it exists.
func (h home) mkdir() error {
	err := os.Mkdir(string(h), 0o700)
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}

	return inheritOwner(string(h))
}

// restrictAccess makes sure that the home is closed to others, since whoever reaches the socket is trusted.
func (h home) restrictAccess(byPath bool) error {
	info, err := os.Stat(string(h))
	if err != nil {
		return err
	}
	if !info.IsDir() {
		return fmt.Errorf("%s is not a folder", h)
	}

	uid := ownerOf(info).Uid
	if os.Geteuid() != 0 && int(uid) != os.Geteuid() {
		return fmt.Errorf("it belongs to user %s: run as that user, or choose another data folder", userName(uid))
	}

	if byPath {
		account, err := h.account()
		if err != nil {
			return err
		}
		if err := os.Chown(string(h), int(account.Uid), int(account.Gid)); err != nil {
			return err
		}
	}

	if info.Mode().Perm() == 0o700 {
		return nil
	}

	return os.Chmod(string(h), 0o700)
}

// openFile opens a file in the home, creating it if it is missing.
func (h home) openFile(name string, flag int) (*os.File, error) {
	f, err := os.OpenFile(h.path(name), flag|os.O_CREATE|syscall.O_NOFOLLOW, 0o600)
	if err != nil {
		return nil, err
	}

	if err := inheritOwner(h.path(name)); err != nil {
		f.Close()
		return nil, err
	}

	return f, nil
}

// inheritOwner gives what root makes to the owner of the folder around it, so that one command
// under sudo does not lock a user out of their own database.
func inheritOwner(path string) error {
	if os.Geteuid() != 0 {
		return nil
	}

	info, err := os.Stat(filepath.Dir(path))
	if err != nil {
		return err
	}

	owner := ownerOf(info)
	return os.Lchown(path, int(owner.Uid), int(owner.Gid))
}

// account returns whom PostgreSQL must run as, since it refuses root: the owner of the home, or else
// postgres or nobody. It returns nil for an ordinary user.
func (h home) account() (*syscall.Credential, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}

	info, err := os.Stat(string(h))
	if err != nil {
		return nil, err
	}

	if owner := ownerOf(info); owner.Uid != 0 {
		return owner, nil
	}

	for _, name := range []string{"postgres", "nobody"} {
		if u, err := user.Lookup(name); err == nil {
			uid, uidErr := strconv.ParseInt(u.Uid, 10, 64) // nobody is -2 on macOS
			gid, gidErr := strconv.ParseInt(u.Gid, 10, 64)
			return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, errors.Join(uidErr, gidErr)
		}
	}

	return nil, errors.New("PostgreSQL refuses to run as root, and there is no user postgres or nobody: add one, or run as an ordinary user")
}

// setOwnerAndMode gives a data directory the mode and, if there is an account, the owner that PostgreSQL
// insists on. One that has been copied or restored may have lost both.
func setOwnerAndMode(dir string, account *syscall.Credential) error {
	info, err := os.Stat(dir)
	if err != nil {
		return err
	}

	root, err := os.OpenRoot(filepath.Dir(dir))
	if err != nil {
		return err
	}
	defer root.Close()

	top := filepath.Base(dir)
	if info.Mode().Perm() != 0o700 {
		if err := root.Chmod(top, 0o700); err != nil {
			return err
		}
	}

	if account == nil || ownerOf(info).Uid == account.Uid {
		return nil
	}

	// The top folder comes last, since the check above takes its owner to mean that all below it is done.
	chown := func(name string) error { return root.Lchown(name, int(account.Uid), int(account.Gid)) }
	err = fs.WalkDir(root.FS(), top, func(name string, _ fs.DirEntry, err error) error {
		if err != nil || name == top {
			return err
		}
		return chown(name)
	})
	if err != nil {
		return err
	}

	return chown(top)
}

// isOwn reports whether a path belongs to the user who runs this process. It does not follow a link.
func isOwn(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && int(ownerOf(info).Uid) == os.Geteuid()
}

func ownerOf(info fs.FileInfo) *syscall.Credential {
	stat := info.Sys().(*syscall.Stat_t)
	return &syscall.Credential{Uid: stat.Uid, Gid: stat.Gid}
}

func userName(uid uint32) string {
	id := strconv.FormatUint(uint64(uid), 10)
	if u, err := user.LookupId(id); err == nil {
		return u.Username
	}
	return id
}

// alias returns a short path to the home, good until release is called.
func (h home) alias() (short home, release func() error, err error) {
	if !hasProc() {
		return h.link()
	}

	f, err := os.Open(string(h))
	if err != nil {
		return "", nil, err
	}
	return home(fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), f.Fd())), f.Close, nil
}

// link makes the short path where there is no /proc: a symbolic link in a private temporary folder.
func (h home) link() (short home, release func() error, err error) {
	dir, err := os.MkdirTemp("/tmp", "monitor-") // TMPDIR may itself be too long
	if err != nil {
		return "", nil, err
	}

	release = func() error { return os.RemoveAll(dir) }
	link := filepath.Join(dir, "postgres")
	if err := os.Symlink(string(h), link); err != nil {
		return "", nil, errors.Join(err, release())
	}

	return home(link), release, nil
}

// sync flushes the names in the home to disk.
func (h home) sync() error {
	f, err := os.Open(string(h))
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
