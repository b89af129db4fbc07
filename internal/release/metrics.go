package release

import (
	"regexp"
)

// The program's own metrics start with monitor_. The others belong to the Go runtime and the client library.
var (
	metricType   = regexp.MustCompile(`(?m)^# TYPE (monitor_\w+) (\w+)$`)
	metricSample = regexp.MustCompile(`(?m)^(monitor_\w+)\{(.*)\} `)
	metricLabel  = regexp.MustCompile(`(\w+)="(?:[^"\\]|\\.)*"`)
)

// Metrics describes the names, types and labels on a page in Prometheus's text format.
func Metrics(page string) List {
	var list List
	for _, metric := range metricType.FindAllStringSubmatch(page, -1) {
		list.Addf("%s is %s", metric[1], metric[2])
	}

	for _, sample := range metricSample.FindAllStringSubmatch(page, -1) {
		for _, label := range metricLabel.FindAllStringSubmatch(sample[2], -1) {
			list.Addf("%s has the label %s", sample[1], label[1])
		}
	}

	return list
}
