package private

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

func hasProc() bool { return false }

// create makes the home. A new one is closed to all but this user, administrators and the system,
// whatever the folders above allow, since it holds the password.
func (h home) create(bool) error {
	if err := os.MkdirAll(h.path(".."), 0o700); err != nil {
		return err
	}
	me, err := windows.GetCurrentProcessToken().GetTokenUser()
	if err != nil {
		return err
	}
	descriptor, err := windows.SecurityDescriptorFromString(
		fmt.Sprintf("D:P(A;OICI;FA;;;%s)(A;OICI;FA;;;BA)(A;OICI;FA;;;SY)", me.User.Sid))
	if err != nil {
		return err
	}
	path, err := windows.UTF16PtrFromString(string(h))
	if err != nil {
		return err
	}
	attributes := windows.SecurityAttributes{SecurityDescriptor: descriptor}
	attributes.Length = uint32(unsafe.Sizeof(attributes))
	if err := windows.CreateDirectory(path, &attributes); err != nil && !errors.Is(err, fs.ErrExist) {
		return &fs.PathError{Op: "mkdir", Path: string(h), Err: err}
	}
	return nil
}

// openFile opens a file in the home, creating it if it is missing.
func (h home) openFile(name string, flag int) (*os.File, error) {
	return os.OpenFile(h.path(name), flag|os.O_CREATE, 0o600)
}

// alias is never needed, since Windows has no socket.
func (home) alias() (short home, release func() error, err error) {
	return "", nil, errors.ErrUnsupported
}

// sync does nothing: Windows cannot flush a folder, and NTFS journals its names.
func (home) sync() error { return nil }
