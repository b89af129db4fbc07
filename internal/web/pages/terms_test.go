package pages

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestTermsAreThoseOfTheGlossary(t *testing.T) {
	glossary, err := os.ReadFile("../../../docs/glossary.md")
	if err != nil {
		t.Fatal(err)
	}

	plain := regexp.MustCompile("\\]\\([^)]*\\)|[[*`]").ReplaceAllString(string(glossary), "")
	meanings := map[string]string{}
	for _, row := range regexp.MustCompile(`(?m)^\| ([^,|]+)[^|]* \| (.+) \|$`).FindAllStringSubmatch(plain, -1) {
		meanings[row[1]] = row[2]
	}

	for _, term := range terms {
		if !strings.HasPrefix(meanings[term.Name]+".", term.Meaning+".") {
			t.Errorf("%s is explained as %q, and in the glossary as %q", term.Name, term.Meaning, meanings[term.Name])
		}
	}
}
