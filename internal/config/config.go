// Package config reads monitor.toml: the sites with their rules, and the alert channels.
package config

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/formats/text"
)

// Config is the whole file. The zero value is a valid one with no sites.
type Config struct {
	// PublicURL is where people reach the web pages; messages link to it.
	PublicURL string `toml:"public_url"`
	// RemindEvery is how often an unacknowledged alarm is sent again.
	RemindEvery Duration `toml:"remind_every"`
	// OutageAfter is how long a server must be unable to work before it tells the channels.
	OutageAfter Duration `toml:"outage_after"`
	// HeartbeatURL is called every HeartbeatEvery while a server is healthy.
	HeartbeatURL   string   `toml:"heartbeat_url"`
	HeartbeatEvery Duration `toml:"heartbeat_every"`

	Sites    map[string]Site  `toml:"sites"`
	Channels []alerts.Channel `toml:"channels"`

	// served is the address of this process's server, if it has one.
	served string
}

// maxFileSize is far above any real configuration. It keeps a file named by mistake out of memory.
const maxFileSize = 4 << 20

// Load reads and checks a file. Paths in it become relative to its folder.
func Load(path string) (*Config, error) {
	if info, err := os.Stat(path); err == nil && info.Size() > maxFileSize {
		return nil, fmt.Errorf("%s: it is larger than %d MB, which is the limit", path, maxFileSize>>20)
	}

	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}

	c, err := Parse(data, filepath.Dir(path))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}

	return c, nil
}

// Parse reads and checks the content of a file that lies in dir.
func Parse(data []byte, dir string) (*Config, error) {
	data, _, err := text.Decode(data, "")
	if err != nil {
		return nil, err
	}

	c := &Config{}
	decoder := toml.NewDecoder(bytes.NewReader(data)).DisallowUnknownFields()
	if err := decoder.Decode(c); err != nil {
		return nil, explain(err, string(data))
	}
	if c.PublicURL != "" && !isWebAddress(c.PublicURL) {
		return nil, errors.New("public_url must start with https:// or http://")
	}

	var written struct{ Sites map[string]map[string]any }
	if err := toml.Unmarshal(data, &written); err != nil {
		return nil, explain(err, string(data))
	}

	for _, name := range c.SiteNames() {
		site := c.Sites[name]
		for key := range written.Sites[name] {
			// The decoder takes a key in any letter case.
			site.written = append(site.written, strings.ToLower(key))
		}

		if err := cmp.Or(ValidateSiteName(name), site.prepare(dir)); err != nil {
			return nil, fmt.Errorf("site %s: %w", name, err)
		}
		c.Sites[name] = site
	}

	if err := cmp.Or(c.checkInboxes(), c.checkHeartbeat(), c.prepareChannels(dir)); err != nil {
		return nil, err
	}

	for _, name := range c.SiteNames() {
		if err := c.checkRouting(name, c.Sites[name]); err != nil {
			return nil, fmt.Errorf("site %s: %w", name, err)
		}
	}

	return c, nil
}

func isWebAddress(address string) bool {
	u, err := url.Parse(address)
	return err == nil && u.Host != "" && strings.HasPrefix(u.Scheme, "http")
}

// checkInboxes refuses an inbox within another, which is read with its subfolders.
func (c *Config) checkInboxes() error {
	owners := map[string]string{}
	for name, site := range c.Sites {
		if site.Inbox != "" {
			owners[filepath.Clean(site.Inbox)] = name
		}
	}

	for _, inbox := range slices.Sorted(maps.Keys(owners)) {
		for _, above := range parents(inbox) {
			if outer, nested := owners[above]; nested {
				return fmt.Errorf("site %s: its inbox lies within that of site %s, which would import its files too", owners[inbox], outer)
			}
		}
	}

	return nil
}

// parents lists the folders that hold a clean path, the nearest first.
func parents(path string) []string {
	var folders []string
	for filepath.Dir(path) != path && filepath.Base(path) != ".." {
		path = filepath.Dir(path)
		folders = append(folders, path)
	}
	return folders
}

// SiteNames lists the configured sites in order.
func (c *Config) SiteNames() []string { return slices.Sorted(maps.Keys(c.Sites)) }

// URL returns PublicURL with no final slash, or else where serve listens.
func (c *Config) URL() string {
	return strings.TrimRight(cmp.Or(c.PublicURL, c.served, "http://127.0.0.1:8080"), "/")
}

// ServeAt makes a server's address the one that URL falls back on. For one that
// listens on every interface, the machine's name is the best guess.
func (c *Config) ServeAt(address netip.AddrPort, encrypted bool) {
	scheme := "http"
	host := address.Addr().Unmap().String()
	if encrypted {
		scheme = "https"
	}

	if name, err := os.Hostname(); err == nil && address.Addr().Unmap().IsUnspecified() {
		host = name
	}

	c.served = scheme + "://" + net.JoinHostPort(host, strconv.Itoa(int(address.Port())))
}

// Reminder returns RemindEvery, which is an hour by default.
func (c *Config) Reminder() time.Duration { return cmp.Or(c.RemindEvery.Duration, time.Hour) }

func resolvePath(dir, path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}
