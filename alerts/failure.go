package alerts

import (
	"errors"
	"net/url"
	"strings"
	"time"
)

// SendError is why [Channel.Send] failed, and whether and when to try again. It holds no secret.
type SendError struct {
	Reason string
	// Permanent is set if the receiver has said that it will never take this message.
	Permanent bool
	// RetryAfter is how long the receiver has asked to be left alone, if it has.
	RetryAfter time.Duration
}

func (e *SendError) Error() string { return e.Reason }

// asSendError takes the secrets out of an error. One that says nothing of its kind is worth another attempt.
func (c Channel) asSendError(err error) error {
	if err == nil {
		return nil
	}

	// A chat service's webhook address is itself the secret.
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}

	failure, ok := errors.AsType[*SendError](err)
	if !ok {
		failure = &SendError{}
	}

	failure.Reason = c.redact(err.Error())
	return failure
}

// shortestToken tells a token in an address from words such as "hooks" or "services".
const shortestToken = 12

func (c Channel) redact(text string) string {
	secrets := []string{c.Webhook, c.Secret, c.Password}
	if u, err := url.Parse(c.Webhook); err == nil {
		password, _ := u.User.Password()
		secrets = append(secrets, u.RequestURI(), u.EscapedPath(), u.Path, password)

		// A receiver may quote the token alone.
		for _, part := range strings.FieldsFunc(u.RequestURI(), func(r rune) bool { return strings.ContainsRune("/?&=", r) }) {
			if len(part) >= shortestToken {
				secrets = append(secrets, part)
			}
		}
	}

	for _, secret := range secrets {
		if secret != "" && secret != "/" {
			text = strings.ReplaceAll(text, secret, "[secret]")
		}
	}

	return text
}

// shorten makes one line of a text, and cuts it after that many characters.
func shorten(text string, most int) string {
	runes := []rune(oneLine(text))
	if len(runes) <= most {
		return string(runes)
	}
	return string(runes[:most]) + "…"
}

// The shortest and the longest wait before a message is sent again.
const (
	shortestBackoff = time.Second
	longestBackoff  = 5 * time.Minute
)

// Backoff returns how long to wait when a message has been undelivered for that
// long. Each wait is half as long again as the last. No message is given up for its age.
func Backoff(age time.Duration) time.Duration {
	return min(max(age/2, shortestBackoff), longestBackoff)
}
