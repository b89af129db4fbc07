package alerts

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/stransform"
)

func TestRulesThroughEpochs(t *testing.T) {
	type step struct {
		epoch shifts
		want  string
	}

	const opened, resolved = "opened warning movement A", "resolved warning movement A"
	still := shift{sigma: 0.3}
	five := []Rule{{DisplacementMM: 5}}
	fiveTwice := []Rule{{DisplacementMM: 5, Confirm: 2}}

	for name, test := range map[string]struct {
		rules []Rule
		steps []step
	}{
		"no rules: any significant movement, told once": {nil, []step{
			{a(1, 0.3), ""}, {a(2, 0.3), opened}, {a(2.2, 0.3), ""}, {a(1.1, 0.3), ""}, {a(0.2, 0.3), resolved},
		}},
		"no rules: a poor epoch is not good news": {nil, []step{{a(2, 0.3), opened}, {a(0.5, 3), ""}}},
		"significant but within the limit":        {five, []step{{a(4.9, 0.3), ""}, {a(-5.1, 0.3), opened}}},
		"no flapping at the limit": {five, []step{
			{a(5.2, 0.3), opened}, {a(4.7, 0.3), ""}, {a(5.1, 0.3), ""}, {a(4.1, 0.3), ""}, {a(3.9, 0.3), resolved}, {a(4.8, 0.3), ""},
		}},
		"confirm counts epochs in a row, both ways": {fiveTwice, []step{
			{a(6, 0.3), ""}, {a(0, 0.3), ""}, {a(6, 0.3), ""}, {a(6, 0.3), opened},
			{a(0, 0.3), ""}, {a(6, 0.3), ""}, {a(0, 0.3), ""}, {a(0, 0.3), resolved},
		}},
		"a gap does not break the run": {fiveTwice, []step{{a(6, 0.3), ""}, {shifts{"B": still}, ""}, {a(6, 0.3), opened}}},
		"escalation and easing": {[]Rule{{Level: Alarm, DisplacementMM: 10}, {Level: Notice, DisplacementMM: 5}}, []step{
			{a(6, 0.3), "opened notice movement A"}, {a(11, 0.3), "escalated alarm movement A"}, {a(9, 0.3), ""}, {a(7, 0.3), "eased notice movement A"},
		}},
		"three times as large is news": {five, []step{{a(6, 0.3), opened}, {a(12, 0.3), ""}, {a(19, 0.3), "grown warning movement A"}, {a(25, 0.3), ""}}},
		"only the rule's points":       {[]Rule{{Points: []string{"B*"}}}, []step{{a(50, 0.3), ""}}},
		"only the rule's component": {[]Rule{{Component: Vertical}}, []step{
			{shifts{"A": {x: 50, z: 0.6, sigma: 0.3}, "B": still}, ""},
			{shifts{"A": {x: 50, z: -3, sigma: 0.3}, "B": still}, opened},
			{shifts{"A": {x: 50, z: 0.1, sigma: 0.3}, "B": still}, resolved},
		}},
		"a settlement does not confirm horizontal noise": {[]Rule{{Component: Horizontal, DisplacementMM: 5}}, []step{
			{shifts{"A": {x: 6, z: 50, sigma: 3}, "B": still}, "opened warning unconfirmed A"},
		}},
		"too noisy, then confirmed": {five, []step{
			{a(7, 3), "opened warning unconfirmed A"}, {a(3, 3), ""}, {a(7, 0.3), opened + "; resolved warning unconfirmed A"}, {a(3, 3), ""},
		}},
		"too noisy, then cleared":       {five, []step{{a(7, 3), "opened warning unconfirmed A"}, {a(1, 0.3), "resolved warning unconfirmed A"}}},
		"good and poor epochs in turn":  {fiveTwice, []step{{a(7, 0.3), ""}, {a(7, 3), "opened warning unconfirmed A"}}},
		"a noisy alarm above a warning": {[]Rule{{DisplacementMM: 5}, {Level: Alarm, DisplacementMM: 10}}, []step{{a(6, 0.3), opened}, {a(12, 4), "opened alarm unconfirmed A"}}},
		"a moved point that vanishes stays moved": {five, []step{
			{a(6, 0.3), opened}, {shifts{"B": still}, "opened warning missing A"}, {shifts{"B": still}, ""}, {a(4.5, 0.3), "resolved warning missing A"},
		}},
		"so does one that loses its plan position": {five, []step{
			{a(6, 0.3), opened}, {shifts{"A": {sigma: 0.3, dim: stransform.Height}, "B": still}, "opened warning missing A"}, {a(4.5, 0.3), "resolved warning missing A"},
		}},
		"also under a horizontal rule": {[]Rule{{Component: Horizontal, DisplacementMM: 5}}, []step{
			{a(6, 0.3), opened}, {shifts{"A": {sigma: 0.3, dim: stransform.Height}, "B": still}, "opened warning missing A"}, {a(4.5, 0.3), "resolved warning missing A"},
		}},
		"a missing point is confirmed like a movement": {fiveTwice, []step{{shifts{"B": still}, ""}, {shifts{"B": still}, "opened warning missing A"}}},
		"an unwatched point may vanish":                {[]Rule{{Points: []string{"B"}}}, []step{{shifts{"B": still}, ""}}},
		"a rule on no point":                           {[]Rule{{Points: []string{"A", "c*"}}}, []step{{a(0, 0.3), "opened warning missing c*"}}},
		"a rule on a point not in the baseline":        {[]Rule{{Points: []string{"N"}}}, []step{{shifts{"N": still, "A": still}, "opened warning missing N"}}},
		"a new point that stays, unlike a free station": {nil, []step{
			{shifts{"A": still, "B": still, "N": still, "S1": still}, ""},
			{shifts{"A": still, "B": still, "N": still, "S2": still}, ""},
			{shifts{"A": still, "B": still, "N": still, "S3": still}, "opened notice missing N"},
		}},
		"a jump is a velocity at once, and then over": {[]Rule{{VelocityMMPerDay: 40}}, []step{
			{a(0, 0.3), ""}, {a(0.2, 0.3), ""}, {a(4, 0.3), opened}, {a(4, 0.3), resolved},
		}},
		"either limit fires a rule": {[]Rule{{DisplacementMM: 5, VelocityMMPerDay: 500}}, []step{{a(3, 0.3), ""}, {a(6, 0.3), opened}}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t, test.rules...)
			for _, step := range test.steps {
				s.expect(step.epoch, step.want)
			}
		})
	}
}

func TestMessagesGiveTheFigures(t *testing.T) {
	s := newSite(t, Rule{Points: []string{"A"}, Component: Horizontal, DisplacementMM: 5}, Rule{Points: []string{"B"}, VelocityMMPerDay: 40})
	s.judge(shifts{"A": {x: -6.04, z: -0.01, sigma: 0.3}, "B": {z: 3, sigma: 0.05}})
	for i, want := range []string{
		"A has moved 6.0 ± 0.3 mm horizontally (dx -6.0 ± 0.3, dy +0.0 ± 0.3, dz +0.0 ± 0.3 mm); the limit is 5 mm.",
		"B is moving 72.0 ± 1.2 mm a day over the last 60 minutes; the limit is 40 mm a day. Since the baseline: dx +0.0 ± 0.05, dy +0.0 ± 0.05, dz +3.0 ± 0.05 mm.",
	} {
		if got := s.unresolved[i].Message; got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

// Hourly noise is 24 mm a day, and creep of 0.5 mm a day takes more than 200 epochs to stand out.
func TestSlowCreepIsFoundOnceAmongNoise(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	s := newSite(t, Rule{VelocityMMPerDay: 0.25})
	events := ""
	for hour := range 1000 {
		noise := func() float64 { return 0.7 * random.NormFloat64() }
		events += s.judge(shifts{"A": {x: 0.5*float64(hour)/24 + noise(), sigma: 1}, "B": {x: noise(), z: noise(), sigma: 1}})
	}

	if events != "opened warning movement A" {
		t.Errorf("got %q", events)
	}
}

func TestNoisyPointAtItsLimitAlertsOnce(t *testing.T) {
	for _, sigma := range []float64{0.2, 2} {
		random := rand.New(rand.NewPCG(2, 2))
		s := newSite(t, Rule{DisplacementMM: 5, Confirm: 3})
		events := ""
		for range 300 {
			events += s.judge(a(5+0.7*sigma*random.NormFloat64(), sigma))
		}

		if strings.Count(events, "opened") != 1 || strings.Contains(events, "resolved") {
			t.Errorf("with errors of %g mm: %q", sigma, events)
		}
	}
}

func anchored(kind compare.Datum, displaced ...string) func(*Evidence) {
	return func(e *Evidence) {
		e.Anchors = []string{"B"}
		e.Result.Datum = compare.DatumUsed{Kind: kind, Fixed: []string{"B"}}
		e.Result.Analysis.Stability.Displaced = displaced
	}
}

func TestReferencePointThatMoves(t *testing.T) {
	s := newSite(t, Rule{Points: []string{"A"}})
	s.expect(a(0, 0.3), "opened warning datum B", anchored(compare.Auto, "B"))
	s.expect(shifts{"A": {sigma: 0.3}}, "opened warning missing B", anchored(compare.Auto))
	s.expect(a(0, 0.3), "resolved warning missing B", anchored(compare.Auto))
	s.expect(a(0, 0.3), "", anchored(compare.Auto))
	s.expect(a(0, 0.3), "resolved warning datum B", anchored(compare.Auto))
}

func TestDoubtfulDatumResolvesNothing(t *testing.T) {
	for want, doubt := range map[string]func(*Evidence){
		"Fixed point B has moved": anchored(compare.Fixed, "B"),
		"cannot be used (gone)":   func(e *Evidence) { e.DatumFailure = "gone" },
		"No group": func(e *Evidence) {
			e.Result.Analysis.Stability = compare.Stability{Split: compare.Split{Stable: []string{"A", "B"}}}
		},
	} {
		s := newSite(t, Rule{DisplacementMM: 5}, Rule{Level: Alarm, DisplacementMM: 10})
		s.expect(a(6, 0.3), "opened warning movement A")
		if got := s.judge(a(0, 0.3), doubt); !strings.HasPrefix(got, "opened warning datum") || strings.Contains(got, "movement") {
			t.Errorf("%s: got %q", want, got)
		}
		contains(t, s.unresolved[0].Message+s.unresolved[1].Message, want)
		s.expect(a(11, 0.3), "escalated alarm movement A", doubt)
	}
}

func TestAcknowledgementAndReminders(t *testing.T) {
	s := newSite(t, Rule{DisplacementMM: 5}, Rule{Level: Alarm, DisplacementMM: 10})
	reminders := func(after time.Duration) int { return len(Remind(s.unresolved, time.Hour, s.now().Add(after))) }

	s.judge(a(6, 0.3))
	if reminders(24*time.Hour) != 0 {
		t.Error("a warning is sent again")
	}

	s.unresolved[0].State = Acknowledged
	s.expect(a(7, 0.3), "")
	if s.unresolved[0].State != Acknowledged {
		t.Error("new figures undo an acknowledgement")
	}

	contains(t, s.unresolved[0].Message, "7.0 ± 0.3 mm")
	s.expect(a(11, 0.3), "escalated alarm movement A")
	if s.unresolved[0].State != Open || reminders(59*time.Minute) != 0 || reminders(time.Hour) != 1 {
		t.Error("an escalated alarm must need acknowledging, and be sent again after an hour")
	}

	s.unresolved[0].State = Acknowledged
	if reminders(24*time.Hour) != 0 {
		t.Error("an acknowledged alarm is sent again")
	}
}

func TestVerdictLeavesFilesAndOverdueAlone(t *testing.T) {
	var unresolved []Alert
	for _, subject := range []Subject{{Kind: Overdue}, {Kind: Failed, File: "bad.gkf"}, {Kind: Failed}} {
		unresolved = append(unresolved, Alert{Finding: Finding{Subject: subject, Level: Warning}, State: Open})
	}
	changes := Verdict{}.Changes(unresolved, start)
	if len(changes) != 1 || changes[0].Subject != (Subject{Kind: Failed}) || changes[0].State != Resolved {
		t.Errorf("got %+v", changes)
	}
}
