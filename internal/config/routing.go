package config

import (
	"cmp"
	"errors"
	"fmt"
	"net/mail"
	"slices"
	"strings"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/prose"
)

// Routing says who hears of a site's alerts. It can only choose among the servers that the file names.
type Routing struct {
	// Channels choose among those of the file that are not limited to some sites. Without the setting, all of them are told.
	Channels []string `toml:"channels"`
	// Recipients get a mail of their own, through the server of the first mail channel that the site may use.
	Recipients      []string     `toml:"recipients"`
	RecipientsLevel alerts.Level `toml:"recipients_level"`
}

const (
	// mostRecipients is half of what a mail server must take for one mail (RFC 5321, 4.5.3.1.8).
	mostRecipients = 50
	// longestAddress is the limit of SMTP.
	longestAddress = 254
)

// ErrNoMailChannel says that there is no server to send a site's mail through.
var ErrNoMailChannel = errors.New("monitor.toml names no mail server for this site, so no mail can be sent; " +
	"whoever runs the server must add a channel with smtp to that file")

// CheckAddress refuses anything but one plain mail address, such as ada@example.org.
func CheckAddress(address string) error {
	parsed, err := mail.ParseAddress(address)
	if err != nil || parsed.Address != address || len(address) > longestAddress || !strings.Contains(address[strings.LastIndex(address, "@"):], ".") {
		return fmt.Errorf("%.60q is not a mail address such as name@example.org", address)
	}
	return nil
}

func (c *Config) checkRouting(name string, site Site) error {
	var names []string
	for _, channel := range c.ChannelsFor(name) {
		names = append(names, channel.Name)
	}

	for _, chosen := range site.Channels {
		if !slices.Contains(names, chosen) {
			hint := "it has none"
			if len(names) > 0 {
				hint = "it has " + prose.List(names)
			}
			return fmt.Errorf("monitor.toml has no channel %.60q for this site; %s", chosen, hint)
		}
	}

	if err := cmp.Or(c.checkRecipients(name, site.Recipients), c.checkRecipients(name, site.ReportTo)); err != nil {
		return err
	}

	return lowerLevel(site.RecipientsLevel).Validate()
}

func (c *Config) checkRecipients(name string, addresses []string) error {
	if len(addresses) > mostRecipients {
		return fmt.Errorf("there may be up to %d recipients; for more, use a mailing list", mostRecipients)
	}
	for _, address := range addresses {
		if err := CheckAddress(address); err != nil {
			return err
		}
	}
	if _, found := c.MailChannel(name); !found && len(addresses) > 0 {
		return ErrNoMailChannel
	}

	return nil
}

// ChannelsFor lists the channels that a site may use.
func (c *Config) ChannelsFor(name string) []alerts.Channel {
	return slices.DeleteFunc(slices.Clone(c.Channels), func(channel alerts.Channel) bool { return !channel.Takes(name, alerts.Alarm) })
}

// MailChannel returns the channel whose server sends a site's own mail.
func (c *Config) MailChannel(name string) (channel alerts.Channel, found bool) {
	for _, channel := range c.ChannelsFor(name) {
		if channel.SMTP != "" {
			return channel, true
		}
	}
	return channel, false
}

// Route is one way by which a site's messages go out.
type Route struct {
	// Channel takes the site under any name, and has no secrets filled in.
	alerts.Channel
	// Recipients, if there are any, take the place of the channel's own.
	Recipients []string
}

// Routes returns the ways for the messages of a site with this name in the file.
func (c *Config) Routes(name string, routing Routing) (routes []Route) {
	for _, channel := range c.ChannelsFor(name) {
		// A channel that names the site is the file's own choice, which outranks the site's.
		if len(channel.Sites) > 0 || routing.Channels == nil || slices.Contains(routing.Channels, channel.Name) {
			channel.Sites = nil
			routes = append(routes, Route{Channel: channel})
		}
	}

	if channel, found := c.MailChannel(name); found && len(routing.Recipients) > 0 {
		channel.Sites = nil
		channel.MinLevel = lowerLevel(routing.RecipientsLevel)
		routes = append(routes, Route{Channel: channel, Recipients: routing.Recipients})
	}

	return routes
}
