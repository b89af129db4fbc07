package daemon

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/prose"
)

// herald tells one channel that the server cannot work, and later that it can.
// It sends directly and remembers only in memory, because the database may be the trouble.
type herald struct {
	*Daemon
	channel alerts.Channel

	// since is when the outage began that the channel has been told of, or zero.
	since time.Time
	// toldAt is when it was last told, and told holds the sites that it was told of.
	toldAt time.Time
	told   []string

	// unsent is a message that the channel has not taken yet, and reached are those who have it.
	unsent  *alerts.Message
	reached []string
	retryAt time.Time
}

// tell sends what is due, given the server's troubles.
func (h *herald) tell(ctx context.Context, troubles []Trouble, now time.Time) {
	troubles = slices.DeleteFunc(troubles, func(t Trouble) bool {
		return t.Site != "" && !h.channel.Takes(t.Site, alerts.Alarm)
	})
	lasting := slices.DeleteFunc(slices.Clone(troubles), func(t Trouble) bool {
		return now.Sub(t.Since) < h.service.Config().OutageDelay()
	})

	switch {
	case len(lasting) > 0 && h.isNews(lasting, now):
		h.announce(lasting, now)
	case len(troubles) == 0 && !h.since.IsZero():
		h.announceRecovery(now)
	}

	if h.unsent != nil && !now.Before(h.retryAt) {
		h.send(ctx, now)
	}
}

// isNews reports whether a reminder is due, or the trouble has spread beyond what the channel knows.
func (h *herald) isNews(troubles []Trouble, now time.Time) bool {
	if now.Sub(h.toldAt) >= h.service.Config().Reminder() {
		return true
	}

	allSitesTold := slices.Contains(h.told, "")
	return !allSitesTold && slices.ContainsFunc(troubles, func(t Trouble) bool { return !slices.Contains(h.told, t.Site) })
}

func (h *herald) announce(troubles []Trouble, now time.Time) {
	if h.since.IsZero() {
		h.since = troubles[0].Since
	}
	h.toldAt = now

	var lines []string
	for _, t := range troubles {
		line := "All sites: " + t.Reason + "."
		if t.Site != "" {
			line = "Site " + t.Site + ": " + t.Reason + "."
		}
		if !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
		if !slices.Contains(h.told, t.Site) {
			h.told = append(h.told, t.Site)
		}
	}

	h.compose(alerts.Alarm, "[ALARM] monitor cannot do its work", now, fmt.Sprintf(
		"%s has been unable to work since %s. Until that is mended, a movement may raise no alert.\n\n%s",
		serverName(), prose.When(h.since.UTC()), strings.Join(lines, "\n")))
}

// announceRecovery gives the whole span, so it can take the place of an announcement that never went.
func (h *herald) announceRecovery(now time.Time) {
	h.compose(alerts.Notice, "[RESOLVED] monitor is working again", now, fmt.Sprintf(
		"%s was unable to work from %s to %s. Files that arrived meanwhile are imported and checked, and their alerts are sent.",
		serverName(), prose.When(h.since.UTC()), prose.When(now.UTC())))

	h.since = time.Time{}
	h.toldAt = time.Time{}
	h.told = nil
}

func (h *herald) compose(level alerts.Level, title string, now time.Time, text string) {
	link := h.service.Config().URL()
	h.reached = nil
	h.unsent = &alerts.Message{
		ID: rand.Text(), Time: now.UTC(), Level: level, Alerts: []alerts.Change{}, Context: alerts.Context{Link: link},
		Title: title, Text: title + "\n\n" + text + "\n\n" + link,
	}
}

func (h *herald) send(ctx context.Context, now time.Time) {
	log := h.log.With().Str("channel", h.channel.Name).Str("title", h.unsent.Title).Logger()

	reached, err := h.channel.Send(ctx, *h.unsent, h.reached)
	if err == nil {
		log.Info().Msg("message delivered")
		h.unsent = nil
		return
	}

	log.Warn().Err(err).Msg("a message could not be delivered")
	wait := alerts.Backoff(now.Sub(h.unsent.Time))
	if failure, explained := errors.AsType[*alerts.SendError](err); explained {
		wait = max(wait, failure.RetryAfter)
		if failure.Permanent {
			h.unsent = nil
		}
	}

	h.reached = reached
	h.retryAt = now.Add(wait)
}

// serverName tells the messages of several servers apart.
func serverName() string {
	host, err := os.Hostname()
	if err != nil {
		return "The server"
	}
	return "The server on " + host
}
