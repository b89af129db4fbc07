package config

import (
	"strings"
	"testing"
)

func TestAxisBearsOnJudgingOnlyThroughItsRules(t *testing.T) {
	digest := func(rule, axis string) string {
		c, err := Parse([]byte("[sites.dam]\nrules = [{"+rule+"}]\n[sites.dam.axis]\n"+axis), "")
		if err != nil {
			t.Fatal(err)
		}
		return c.Sites["dam"].JudgingDigest()
	}

	const released, across = `component = "vertical", displacement_mm = 5`, `component = "across", sign = "positive"`
	const line = "coordinates = [[0, 0], [10.5, 0]]\n"

	// This is what stands in the databases of sites that have that rule.
	if got := digest(released, line); got != "6754aa27c7c08ef0" {
		t.Errorf("the digest of a released rule is %s", got)
	}
	if digest(across, line) == digest(across, line+`positive = "left"`) {
		t.Error("the side of the axis does not count")
	}
	if digest(across, line) != digest(across, line+`profile = ["C*"]`) {
		t.Error("the points of the profile count")
	}
}

func TestBadAxisNamesItsSite(t *testing.T) {
	_, err := Parse([]byte("[sites.dam.axis]\nshape = 'arc'\nthrough = ['A', 'B']"), "")
	if err == nil || !strings.Contains(err.Error(), "site dam: axis: an arc needs three points") {
		t.Error(err)
	}
}
