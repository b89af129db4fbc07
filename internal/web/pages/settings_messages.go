package pages

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/daemon"
)

var messagesSection = settingsSection{
	part: "messages", title: "Messages",
	fields: messagesFields,
	values: func(f *form) map[string]any {
		set := map[string]any{}
		if f.Field("recipients") != nil {
			set["recipients"] = splitAddresses(f.text("recipients"))
			set["recipients_level"] = f.text("recipients_level")
		}

		// With all of them ticked, a channel that is added to the file later is told too.
		if channels := f.Field("channels"); channels != nil {
			set["channels"] = nil
			if slices.ContainsFunc(channels.Choices, func(c choice) bool { return !channels.Holds(c.Value) }) {
				set["channels"] = append([]string{}, channels.Values...)
			}
		}

		return set
	},
}

// splitAddresses takes a list as it is pasted from a mail program or a spreadsheet.
func splitAddresses(typed string) (addresses []string) {
	for address := range strings.FieldsFuncSeq(typed, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) }) {
		if !slices.Contains(addresses, address) {
			addresses = append(addresses, address)
		}
	}
	return addresses
}

func messagesFields(p *pages, _ *http.Request, page *settingsPage) (fields []*field, _ error) {
	v := page.Values
	fileName := p.svc.FileName(page.Site.Name)
	if page.Unsent {
		page.Notes = append(page.Notes, "Nobody is told of this site's alerts. They are only shown on these pages.")
	}

	_, canMail := p.svc.Config().MailChannel(fileName)
	if !canMail {
		page.Notes = append(page.Notes, config.ErrNoMailChannel.Error()+".")
	}

	// Recipients that have lost their server can still be taken out.
	if canMail || len(v.Recipients) > 0 {
		fields = append(fields,
			&field{Kind: linesField, Name: "recipients", Label: "Mail the alerts to", Value: strings.Join(v.Recipients, "\n"),
				Placeholder: "name@example.org", Help: "One address on each line. They get one mail together, and see each other's addresses."},
			levelField("recipients_level", "Mail them from the level", v.RecipientsLevel, alerts.Notice, ""))
	}

	channels := &field{Kind: checkboxesField, Name: "channels", Label: "Tell these channels", Help: "Their servers and addresses are in monitor.toml."}
	for _, channel := range p.svc.Config().ChannelsFor(fileName) {
		if len(channel.Sites) > 0 {
			page.Notes = append(page.Notes, fmt.Sprintf("The channel %s is always told, since monitor.toml gives it this site.", describeChannel(channel)))
			continue
		}

		channels.Choices = append(channels.Choices, choice{channel.Name, describeChannel(channel)})
		if v.Channels == nil || slices.Contains(v.Channels, channel.Name) {
			channels.Values = append(channels.Values, channel.Name)
		}
	}

	if len(channels.Choices) > 0 || v.Channels != nil {
		fields = append(fields, channels)
	}
	return fields, nil
}

func describeChannel(c alerts.Channel) string {
	kind := "webhook"
	if c.SMTP != "" {
		kind = "mail"
	}
	return fmt.Sprintf("%s (%s, from the level %s)", c.Name, kind, cmp.Or(c.MinLevel, alerts.Notice))
}

// testMessage shows the page of the messages, with what became of a test.
func (p *pages) testMessage(w http.ResponseWriter, r *http.Request) error {
	page, err := p.newSectionPage(r, messagesSection)
	if err != nil {
		return err
	}

	tests, err := daemon.TestSite(r.Context(), p.svc, page.Site.Name)
	if err := page.Form.explain(r, "", err); err != nil {
		return err
	}

	return p.render(w, r, page.Form.status(), "settings", sectionPage{settingsPage: page, Tests: tests})
}
