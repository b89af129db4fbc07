package config

import (
	"cmp"
	"errors"
	"fmt"
	"time"
)

// OutageDelay returns OutageAfter, which is five minutes by default.
func (c *Config) OutageDelay() time.Duration { return cmp.Or(c.OutageAfter.Duration, 5*time.Minute) }

// HeartbeatInterval returns HeartbeatEvery, which is a minute by default.
func (c *Config) HeartbeatInterval() time.Duration {
	return cmp.Or(c.HeartbeatEvery.Duration, time.Minute)
}

// errHeartbeatURL does not quote the address, which is a secret.
var errHeartbeatURL = errors.New("heartbeat_url must start with https:// or http://")

func (c *Config) checkHeartbeat() error {
	switch {
	case c.HeartbeatURL == "" && c.HeartbeatEvery.Duration != 0:
		return errors.New("heartbeat_every needs a heartbeat_url")
	case c.HeartbeatURL == "", variable.MatchString(c.HeartbeatURL), isWebAddress(c.HeartbeatURL):
		return nil
	}
	return errHeartbeatURL
}

// HeartbeatWithSecrets returns HeartbeatURL with each ${NAME} taken from the environment.
func (c *Config) HeartbeatWithSecrets() (string, error) {
	address, err := expandVariables(c.HeartbeatURL)
	if err != nil {
		return "", fmt.Errorf("heartbeat_url: %w", err)
	}
	if address != "" && !isWebAddress(address) {
		return "", errHeartbeatURL
	}

	return address, nil
}
