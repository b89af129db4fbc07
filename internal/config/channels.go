package config

import (
	"fmt"
	"os"
	"regexp"
	"strings"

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
		channel.CAFile = resolvePath(dir, channel.CAFile)
		channel.MinLevel = lowerLevel(channel.MinLevel)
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

		// An address with a variable is checked when that is expanded.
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
		for _, field := range []*string{&channel.Webhook, &channel.Secret, &channel.SMTP, &channel.Username, &channel.Password} {
			expanded, err := expandVariables(*field)
			if err != nil {
				return nil, fmt.Errorf("channel %s: %w", channel.Name, err)
			}
			*field = expanded
		}

		if err := channel.Validate(); err != nil {
			return nil, fmt.Errorf("channel %s: %w", channel.Name, err)
		}

		channels[i] = channel
	}

	return channels, nil
}

// expandVariables replaces each ${NAME}. Unlike os.ExpandEnv, it leaves a lone $ alone, as a password may hold one.
func expandVariables(text string) (string, error) {
	var err error
	expanded := variable.ReplaceAllStringFunc(text, func(reference string) string {
		name := strings.Trim(reference, "${}")
		value := os.Getenv(name)
		if value == "" {
			err = fmt.Errorf("the environment variable %s is not set", name)
		}
		return value
	})

	return expanded, err
}
