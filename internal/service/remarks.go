package service

import (
	"fmt"
	"slices"
	"strconv"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

// mostRepeats is how many epochs of one import may each have a line for the same kind of finding.
const mostRepeats = 3

// remarks gathers the findings of many epochs by their codes, so that what they share takes one line.
type remarks []*remark

type remark struct {
	// first is without its prefix, and varied says that a later one has other words.
	first  epochs.Finding
	varied bool
	// listed are the findings of the first few epochs, each with its prefix.
	listed  epochs.Findings
	numbers []int
}

// add takes findings about the epoch of that number. The prefix names the epoch, if their texts do not.
func (all *remarks) add(number int, prefix string, findings ...epochs.Finding) {
	for _, f := range findings {
		i := slices.IndexFunc(*all, func(r *remark) bool { return r.first.Code == f.Code && r.first.Weight == f.Weight })
		if i < 0 {
			i = len(*all)
			*all = append(*all, &remark{first: f})
		}

		r := (*all)[i]
		r.varied = r.varied || f.Text != r.first.Text
		if len(r.numbers) == 0 || r.numbers[len(r.numbers)-1] != number {
			r.numbers = append(r.numbers, number)
		}
		if len(r.numbers) <= mostRepeats {
			r.listed.Add(epochs.Findings{f}.Prefixed(prefix)...)
		}
	}
}

func (all *remarks) findings() (findings epochs.Findings) {
	for _, r := range *all {
		if len(r.numbers) <= mostRepeats {
			findings.Add(r.listed...)
			continue
		}

		line := r.first
		line.Text = fmt.Sprintf("%s: %s", r.which(), r.first.Text)
		if r.varied {
			line.Text = fmt.Sprintf("%s, for example: %s", r.which(), r.listed[0].Text)
		}
		findings.Add(line)
	}

	return findings
}

// which names the epochs, as in "168 epochs (1 to 90 and 92 to 169)".
func (r *remark) which() string {
	var runs []string
	for rest := r.numbers; len(rest) > 0; {
		length := 1
		for length < len(rest) && rest[length] == rest[0]+length {
			length++
		}

		run := strconv.Itoa(rest[0])
		if length > 1 {
			run += " to " + strconv.Itoa(rest[length-1])
		}

		runs = append(runs, run)
		rest = rest[length:]
	}

	return fmt.Sprintf("%s (%s)", prose.Count(len(r.numbers), "epoch"), prose.List(runs))
}
