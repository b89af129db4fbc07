package pages_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/internal/mailtest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/internal/web/webtest"
)

// newcomer has a browser and a mailbox, and nothing else. The server starts with an empty database, and monitor.toml names only the mail server.
type newcomer struct {
	*tab
	mail *mailtest.Server
	// unread are the mails that have come while another was awaited.
	unread []mailtest.Mail
}

func newNewcomer(t *testing.T) *newcomer {
	t.Helper()
	mail := mailtest.Start(t)
	return &newcomer{tab: start(t, webtest.Setup{Config: mail.Channel()}).open("/"), mail: mail}
}

// leave does what leads to another page, and waits for that page. No page may name a flag.
func (n *newcomer) leave(act func()) {
	n.tb.Helper()
	eval[bool](n.tab, `window.left = true`)
	act()
	n.await(`!window.left`)

	if flag := eval[string](n.tab, `document.body.textContent.match(/.{0,40}[\s(]--[a-z].{0,40}/)?.[0] ?? ""`); flag != "" {
		n.tb.Errorf("a page names a flag: %s", flag)
	}
}

// press clicks the link or the button that begins with these words.
func (n *newcomer) press(words string) {
	n.tb.Helper()
	n.await(`[...document.querySelectorAll("main a, main button")].find((e) => e.textContent.startsWith(%q))?.toggleAttribute("data-pressed", true)`, words)
	n.leave(func() { n.click("[data-pressed]") })
}

func (n *newcomer) upload(name, content string) {
	n.tb.Helper()
	n.leave(func() { n.drop(name, content) })
}

// correct chooses from a column's list by typing the start of an entry.
func (n *newcomer) correct(key, list, entry string) {
	n.tb.Helper()
	n.write(fmt.Sprintf(`[data-key=%q] [name=column_%s]`, key, list), entry)
}

func (n *newcomer) setAlarm(limit string) {
	n.tb.Helper()
	n.press("Set a limit for an alarm")
	n.press("Add a rule")
	n.write("#settings-level", "Alarm")
	n.write("#settings-displacement_mm", limit)
	n.write("#settings-by", "surveyor")
	n.write("#settings-note", "the designer's limit")
	n.press("Save the rule")
}

func (n *newcomer) addRecipient(address string) {
	n.tb.Helper()
	n.press("Messages")
	n.write("#settings-recipients", address)
	n.press("Save")
	if eval[bool](n.tab, `!!document.getElementById("checklist")`) {
		n.tb.Errorf("something is left to do: %s", n.text("#checklist"))
	}
}

// awaitMail returns the first mail to an address whose subject holds the words.
func (n *newcomer) awaitMail(to string, words ...string) mailtest.Mail {
	n.tb.Helper()
	wanted := func(m mailtest.Mail) bool {
		return slices.Contains(m.To, to) && !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(m.Subject, word) })
	}

	for !slices.ContainsFunc(n.unread, wanted) {
		n.unread = append(n.unread, n.mail.Await())
	}
	return n.unread[slices.IndexFunc(n.unread, wanted)]
}

// finish sees the alarm for a point in the mail and on its page, and has the client sent a report that names it.
func (n *newcomer) finish(point string) {
	n.tb.Helper()
	n.awaitMail("engineer@example.org", "ALARM", point)
	n.press("Alerts")
	n.awaitText(".alert.alarm", point)

	n.press("Reports")
	n.write("[name=report_to]", "client@example.org")
	n.press("Save")
	n.press("Send it now")

	var report string
	for name, content := range n.awaitMail("client@example.org", "1 alarm is in force").Files {
		if strings.HasSuffix(name, ".html") {
			report = string(content)
		}
	}
	if !strings.Contains(report, point+" has moved") {
		n.tb.Errorf("the report does not tell of the alarm at %s: %.500s", point, report)
	}
}

// simulatedRegister has the settlements of its first cycles, as a spreadsheet saves them. Neither the order
// of its dates nor the sign of its values is stated. M2 sinks by 45 mm before the fourth cycle.
func simulatedRegister(cycles int) string {
	var register strings.Builder
	for _, row := range [][]string{
		{"Mark", "03/02/2025", "03/03/2025", "01/04/2025", "05/05/2025"},
		{"Rp1", "0", "0,1", "-0,2", "0,1"},
		{"Rp2", "0", "-0,2", "0,1", "0,2"},
		{"Rp3", "0", "0,2", "0,1", "-0,3"},
		{"M1", "0", "0,6", "1,1", "1,9"},
		{"M2", "0", "0,9", "2,0", "45,0"},
		{"M3", "0", "0,4", "0,9", "1,2"},
	} {
		register.WriteString(strings.Join(row[:1+cycles], ";") + "\n")
	}
	return register.String()
}

func TestLevellingRegisterFromNothingToAnAlarmAndAReport(t *testing.T) {
	t.Parallel()
	n := newNewcomer(t)

	n.write("#upload-site", "town hall")
	n.upload("register.csv", simulatedRegister(3))
	n.awaitText("#refusal", "“Order of dates”")
	n.awaitText(`[data-key="2"]`, "0 … 1,1")
	n.write("#upload-date_order", "Day")
	n.correct("2", "meaning", "Settlement")
	n.correct("2", "unit", "mm")
	n.press("Read again")
	n.awaitText("#understood", "2025-02-03 to 2025-04-01")
	n.awaitText("#understood", "−0.0020")
	n.press("Store")

	n.press("Next: Choose the reference points")
	for _, point := range []string{"Rp1", "Rp2", "Rp3"} {
		n.write(fmt.Sprintf(`#reference [value=%q]`, point), " ")
	}
	n.press("Save the reference points")
	n.setAlarm("20,0")
	n.addRecipient("engineer@example.org")

	n.press("Epochs")
	n.upload("register.csv", simulatedRegister(4))
	n.awaitText("#understood", "1 new, 3 already there")
	n.press("Store")
	n.finish("M2")
}

// simulatedLog has its first hourly cycles, under headings of which one is not known and none has a unit. P5 sinks by 30 mm before the fifth.
func simulatedLog(cycles int) string {
	station := simulate.Station{Name: "TS1", Prisms: 8, Start: time.Date(2025, 3, 1, 6, 0, 0, 0, time.UTC)}
	log := "Time,Station,Target,Kulma,V,SD\n" + station.Rows(0, min(cycles, 4))
	for cycle := 4; cycle < cycles; cycle++ {
		log += strings.Join(station.Cycle(cycle, map[string]float64{"P5": 30}), "")
	}
	return log
}

func TestStationLogFromNothingToAnAlarmAndAReport(t *testing.T) {
	t.Parallel()
	n := newNewcomer(t)

	n.write("#upload-site", "slope")
	n.upload("ts1.csv", simulatedLog(4))
	n.awaitText("#refusal", "“Unit of angles”")
	n.awaitText(`[data-key="Kulma"]`, "Not used")
	n.correct("Kulma", "meaning", "Horizontal dir")
	n.write("#upload-angle_unit", "Decimal")
	n.write("#upload-time_zone", "Europe/Helsinki")
	n.press("Read again")
	n.awaitText("#understood", "2025-03-01 06:00 EET")
	n.press("Store")

	n.press("Next: Choose the reference points")
	n.clickPoints("P1", "P2", "P3", "P2", "P6", "P8")
	n.await(`document.querySelectorAll(".picked").length === 4`)
	n.press("Save the reference points")
	n.awaitText("#checklist", "They are P1, P3, P6 and P8.")
	n.setAlarm("15")
	n.addRecipient("engineer@example.org")

	n.press("Epochs")
	n.upload("ts1.csv", simulatedLog(6))
	n.awaitText("#understood", "2 new, 4 already there")
	n.press("Store")
	n.finish("P5")
}
