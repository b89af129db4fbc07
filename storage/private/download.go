package private

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	embedded "github.com/fergusstrange/embedded-postgres/v2"
)

// downloadTimeout is long, since a site office may have a slow line.
const downloadTimeout = 30 * time.Minute

// releases lists, newest first, the builds whose checksums are compiled into the download library.
func releases() []embedded.PostgresVersion {
	return []embedded.PostgresVersion{embedded.V18, embedded.V17, embedded.V16, embedded.V15}
}

// download returns the programs of a major version, or the newest for 0, from the cache or the network.
func download(ctx context.Context, opts Options, major int) (string, error) {
	cache, err := cacheDir()
	if err != nil {
		return "", fmt.Errorf("there is no folder to download it into: %w", err)
	}

	dir := downloaded(cache, major)
	if dir == "" {
		dir, err = fetch(ctx, opts, cache, major)
		if err != nil {
			return "", err
		}
	}

	if err := makeReadable(dir); err != nil {
		return "", err
	}

	bin := filepath.Join(dir, "bin")
	if _, err := majorOf(ctx, bin); err != nil {
		return "", fmt.Errorf("the download does not run on this system: %w", err)
	}

	return bin, nil
}

// downloaded returns the folder of a cached build of a major version, or of the newest for 0, or else "".
// Any minor version will do, so that upgrading monitor cannot strand a database that has no network.
// A folder with such a name is complete, since a download is renamed only after it is checked and unpacked.
func downloaded(cache string, major int) string {
	pattern := "postgresql-*/postgresql-*"
	if major != 0 {
		pattern = fmt.Sprintf("postgresql-%d.*/postgresql-*", major)
	}

	found, _ := fs.Glob(os.DirFS(cache), pattern) // the pattern is well formed
	if len(found) == 0 {
		return ""
	}

	return filepath.Join(cache, slices.Max(found))
}

// fetch downloads a build, checks it and unpacks it in the cache, and returns its folder.
func fetch(ctx context.Context, opts Options, cache string, major int) (string, error) {
	all := releases()
	i := slices.IndexFunc(all, func(release embedded.PostgresVersion) bool {
		return major == 0 || strings.HasPrefix(string(release), strconv.Itoa(major)+".")
	})
	if i < 0 {
		return "", errors.New("that version cannot be downloaded")
	}
	if opts.Offline {
		return "", errors.New("it has not been downloaded")
	}

	opts.Log.Info().Str("version", string(all[i])).Str("into", cache).Msg("PostgreSQL is not installed; downloading it, once")
	provider := embedded.DownloadProvider{
		CacheDir: cache,
		BaseURL:  os.Getenv(mirrorVariable),
		Client:   &http.Client{Timeout: downloadTimeout},
	}

	request := embedded.BinaryRequest{Version: all[i], GOOS: runtime.GOOS, GOARCH: runtime.GOARCH}
	installation, err := provider.Acquire(ctx, request)
	if err != nil {
		return "", fmt.Errorf("downloading it failed: %w", err)
	}

	// The lease only keeps the cache from being pruned, which nothing here does.
	return installation.Dir, installation.Release()
}

// cacheDir returns the folder for downloads. Root's is outside its home, since the server's account must reach it.
func cacheDir() (string, error) {
	if dir := os.Getenv("XDG_CACHE_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "monitor-postgres"), nil
	}

	if os.Geteuid() != 0 {
		dir, err := os.UserCacheDir()
		return filepath.Join(dir, "monitor-postgres"), err
	}

	if runtime.GOOS == "darwin" {
		return "/Library/Application Support/monitor-postgres", nil
	}

	return "/var/cache/monitor-postgres", nil
}

// makeReadable lets the server's account read and run what root has downloaded, whatever the umask.
// The programs are in cache/entry/dir.
func makeReadable(dir string) error {
	if os.Geteuid() != 0 {
		return nil
	}

	const public = 0o755
	entry := filepath.Dir(dir)
	if info, err := os.Stat(entry); err != nil || info.Mode().Perm() == public {
		return err
	}

	err := filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
		if err != nil || d.Type() == fs.ModeSymlink {
			return err
		}
		return os.Chmod(path, public)
	})
	if err != nil {
		return err
	}

	// The entry's own mode is set last, since the check above takes it to mean that all is done.
	if err := os.Chmod(filepath.Dir(entry), public); err != nil {
		return err
	}

	return os.Chmod(entry, public)
}
