package sinex

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"deformation-monitor/epochs"
)

// longestSolution is that of a weekly solution. Stations further apart in time are not one epoch.
const longestSolution = 7 * 24 * time.Hour

// span is when one solution's data were taken. Either time may be zero.
type span struct {
	end, mean time.Time
}

func (r *reader) readSpans() (map[solutionID]span, error) {
	spans := map[solutionID]span{}
	for l := range r.blocks[epochsBlock].lines {
		if len(spans) == maxParameters {
			return nil, l.errorf("there are more than %d solutions, which is the limit", maxParameters)
		}

		f := l.fields(5, 8, 13, 15, 28, 41, len(l.text))
		if f == nil {
			return nil, l.errorf("a solution's epochs need seven fields: site, point, solution, technique, start, end and mean")
		}

		end, err := l.parseTime(f[5])
		if err != nil {
			return nil, err
		}

		mean, err := l.parseTime(f[6])
		if err != nil {
			return nil, err
		}

		spans[newSolutionID(f[0], f[1], f[2])] = span{end, mean}
	}

	return spans, nil
}

// solutionTime is the mean of the stations' mean epochs. Positions that come
// with velocities hold at their reference epoch instead.
func (r *reader) solutionTime() (time.Time, error) {
	moving := slices.ContainsFunc(r.parameters, func(p parameter) bool { return p.kind == "VELX" })
	var times []time.Time
	for _, s := range r.stations {
		t := r.spans[s.id()].mean
		if moving || t.IsZero() {
			reference, err := s[0].parseTime(s[0].reference)
			if err != nil {
				return time.Time{}, err
			}
			t = cmp.Or(reference, t)
		}

		if !t.IsZero() {
			times = append(times, t)
		}
	}

	if len(times) == 0 {
		return meanTime(r.headerTimes()), nil
	}
	if moving {
		r.findings.Add(epochs.Doubtf("reference-epoch-used",
			"The solution has velocities, so its positions and its time are those of its reference epoch, not of the days observed."))
	}

	first := slices.MinFunc(times, time.Time.Compare)
	last := slices.MaxFunc(times, time.Time.Compare)
	if last.Sub(first) > longestSolution {
		r.findings.Add(epochs.Doubtf("long-time-span",
			"The stations' epochs run from %s to %s; their mean is taken as the time of all.",
			first.Format(time.DateOnly), last.Format(time.DateOnly)))
	}

	return meanTime(times), nil
}

// headerTimes returns the start and the end of the data, as far as the header gives them.
func (r *reader) headerTimes() []time.Time {
	stamps := slices.DeleteFunc(strings.Fields(r.header.text), func(s string) bool { return !timeStamp.MatchString(s) })
	var times []time.Time

	// The first stamp is when the file was made.
	for _, stamp := range stamps[min(1, len(stamps)):] {
		if t, err := r.header.parseTime(stamp); err == nil && !t.IsZero() {
			times = append(times, t)
		}
	}

	return times
}

func meanTime(times []time.Time) time.Time {
	if len(times) == 0 {
		return time.Time{}
	}
	var sum int64
	for _, t := range times {
		sum += t.Unix()
	}
	return time.Unix(sum/int64(len(times)), 0).UTC()
}

var timeStamp = regexp.MustCompile(`^(\d{4}|\d{1,2}): *(\d{1,3}): *(\d{1,5})$`)

// parseTime reads year:day:second. 00:000:00000, for an unknown time, gives zero.
func (l line) parseTime(stamp string) (time.Time, error) {
	m := timeStamp.FindStringSubmatch(stamp)
	if m == nil {
		return time.Time{}, l.errorf("%.30q is not a time as year:day:second", stamp)
	}

	var n [3]int
	for i := range n {
		n[i], _ = strconv.Atoi(m[i+1]) // The pattern lets only a few digits through.
	}

	year, day, second := n[0], n[1], n[2]
	switch {
	case n == [3]int{}:
		return time.Time{}, nil
	case day > 366 || second > 86400:
		return time.Time{}, l.errorf("the time %s has no such day or second", stamp)
	case year <= 50: // the format's rule for two digits
		year += 2000
	case year < 100:
		year += 1900
	}

	return time.Date(year, time.January, day, 0, 0, second, 0, time.UTC), nil
}
