package daemon

import (
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"slices"
	"strings"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

// TestChannels sends a test message to each channel, at once and not through the queue.
func TestChannels(ctx context.Context, cfg *config.Config) (*report.ChannelTests, error) {
	channels, err := cfg.ChannelsWithSecrets()
	if err != nil {
		return nil, err
	}
	if len(channels) == 0 {
		return nil, fault.Invalidf("no channel is configured: add [[channels]] to the configuration")
	}

	return sendTests(ctx, channels, testMessage("[TEST] monitor can reach this channel", cfg.URL())), nil
}

// TestSite is TestChannels for all who would hear of a site's alerts.
func TestSite(ctx context.Context, svc *service.Service, siteName string) (*report.ChannelTests, error) {
	site, err := svc.Site(ctx, siteName)
	if err != nil {
		return nil, err
	}

	all, err := svc.Config().ChannelsWithSecrets()
	if err != nil {
		return nil, err
	}

	var channels []alerts.Channel
	for _, route := range svc.Routes(site.Name) {
		channel := all[slices.IndexFunc(all, func(c alerts.Channel) bool { return c.Name == route.Name })]
		if route.Recipients != nil {
			channel.To = route.Recipients
			channel.Name = strings.Join(route.Recipients, ", ")
		}
		channels = append(channels, channel)
	}
	if len(channels) == 0 {
		return nil, fault.Invalidf("site %s has no channel and no recipient, so nobody hears of its alerts", site.Name)
	}

	message := testMessage("[TEST] You will get the alerts of "+site.Name, svc.Config().URL()+"/sites/"+url.PathEscape(site.Name))
	message.Site = site.Name
	return sendTests(ctx, channels, message), nil
}

func testMessage(title, link string) alerts.Message {
	return alerts.Message{
		Time: time.Now().UTC(), Level: alerts.Notice, Alerts: []alerts.Change{}, Context: alerts.Context{Link: link},
		Title: title, Text: title + "\n\nThis is only a test. Nothing has moved.\n" + link,
	}
}

func sendTests(ctx context.Context, channels []alerts.Channel, message alerts.Message) *report.ChannelTests {
	tests := &report.ChannelTests{}
	for _, channel := range channels {
		test := report.ChannelTest{Name: channel.Name, Delivered: true}
		message.ID = rand.Text()
		if err := sendTest(ctx, channel, message); err != nil {
			test.Delivered = false
			test.Error = service.ShownCause(ctx, err.Error())
		}
		tests.Channels = append(tests.Channels, test)
	}

	return tests
}

// testTimeout is far less than a mail server is allowed, since someone is waiting.
const testTimeout = time.Minute

func sendTest(ctx context.Context, channel alerts.Channel, message alerts.Message) error {
	ctx, cancel := context.WithTimeout(ctx, testTimeout)
	defer cancel()

	_, err := channel.Send(ctx, message, nil)
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return errors.New("the server did not finish within a minute; check the port and tls")
	}

	return err
}
