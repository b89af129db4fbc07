package config

import (
	"fmt"
	"os"
	"regexp"

	"deformation-monitor/alerts"
)

var variable = regexp.MustCompile(`\$\{(\w+)\}`)

// prepareChannels names the channels by kind and place, so that mending an
// address keeps the messages that wait for it.
func (c *Config) prepareChannels(dir string) error {
	count := map[string]int{}
	taken := map[string]bool{}
	for i := range c.Channels {
		channel := &c.Channels[i]
		channel.CAFile = within(dir, channel.CAFile)
		if channel.Name == "" {
			channel.Name = "webhook"
			if channel.SMTP != "" {
				channel.Name = "mail"
			}
			count[channel.Name]++
			if count[channel.Name] > 1 {
				channel.Name = fmt.Sprintf("%s-%d", channel.Name, count[channel.Name])
			}
		}

		if taken[channel.Name] {
			return fmt.Errorf("two channels are named %s", channel.Name)
		}

		taken[channel.Name] = true
		for _, site := range channel.Sites {
			if _, known := c.Sites[site]; !known {
				return fmt.Errorf("channel %s: there is no [sites.%s] in this file", channel.Name, site)
			}
		}
		if !variable.MatchString(channel.Webhook + channel.SMTP) {
			if err := channel.Validate(); err != nil {
				return fmt.Errorf("channel %s: %w", channel.Name, err)
			}
		}
	}

	return nil
}

// ChannelsWithSecrets returns the channels with each ${NAME} taken from the
// environment. Only commands that send need those to be set.
func (c *Config) ChannelsWithSecrets() ([]alerts.Channel, error) {
	channels := make([]alerts.Channel, len(c.Channels))
	for i, channel := range c.Channels {
		var unset error
		for _, field := range []*string{&channel.Webhook, &channel.Secret, &channel.SMTP, &channel.Username, &channel.Password} {
			*field = variable.ReplaceAllStringFunc(*field, func(reference string) string {
				name := reference[2 : len(reference)-1]
				if os.Getenv(name) == "" {
					unset = fmt.Errorf("channel %s: the environment variable %s is not set", channel.Name, name)
				}
				return os.Getenv(name)
			})
		}

		if unset != nil {
			return nil, unset
		}

		if err := channel.Validate(); err != nil {
			return nil, fmt.Errorf("channel %s: %w", channel.Name, err)
		}

		channels[i] = channel
	}

	return channels, nil
}
