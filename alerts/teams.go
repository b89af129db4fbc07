package alerts

import (
	"net/url"
	"strings"
)

// longestCardLine keeps a card of some 30 lines within the 28 kB that Teams takes.
const longestCardLine = 500

// teamsMessage is what the webhook workflow of Microsoft Teams posts. To any other
// body it also answers 202, and then posts nothing.
type teamsMessage struct {
	Type        string   `json:"type"`
	Attachments []object `json:"attachments"`
}

type object = map[string]any

// newTeamsMessage puts a message's text on an Adaptive Card. The lines are text
// runs, since a text block would read a point's name as Markdown.
func newTeamsMessage(m Message) teamsMessage {
	var body []object
	for line := range strings.Lines(strings.TrimSuffix(m.Text, m.Link)) {
		run := object{"type": "TextRun", "text": shorten(line, longestCardLine)}
		if len(body) == 0 {
			run["weight"] = "Bolder"
		}
		if run["text"] != "" {
			body = append(body, object{"type": "RichTextBlock", "inlines": []object{run}})
		}
	}

	card := object{"type": "AdaptiveCard", "version": "1.2", "body": body, "msteams": object{"width": "Full"}}
	if m.Link != "" {
		card["actions"] = []object{{"type": "Action.OpenUrl", "title": "Open in monitor", "url": m.Link}}
	}

	attachment := object{"contentType": "application/vnd.microsoft.card.adaptive", "contentUrl": nil, "content": card}
	return teamsMessage{Type: "message", Attachments: []object{attachment}}
}

// isWorkflow reports whether an address is one of those that Microsoft gives to workflows.
func isWorkflow(address string) bool {
	u, err := url.Parse(address)
	if err != nil {
		return false
	}

	host := strings.ToLower(u.Hostname())
	return strings.HasSuffix(host, ".logic.azure.com") || strings.HasSuffix(host, ".api.powerplatform.com")
}
