package config

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"deformation-monitor/epochs/compare"
)

// Resolved is a site's settings from the file and the database together.
type Resolved struct {
	Site
	// Faults name the stored keys that do not validate. A list of tables has a fault for each table that is left out.
	Faults []*KeyError
}

// Resolve lays the file's settings for a site over the stored ones, key by key.
//
// A stored key that does not validate is left out, and the others stay in force, since one bad key must not
// end the monitoring. If it takes two keys to make a fault, the blame goes to one of the suspects.
func (c *Config) Resolve(name string, stored Values, suspects ...string) Resolved {
	file := c.Sites[name]
	resolved := Resolved{Site: file}

	usable := Values{}
	for _, key := range slices.Sorted(maps.Keys(stored)) {
		value, err := encode(key, stored[key])
		switch {
		case err != nil:
			resolved.Faults = append(resolved.Faults, &KeyError{Key: key, Err: err})
		case value != nil && file.OutrankingKey(key) == "":
			usable[key] = value
		}
	}

	for len(usable) > 0 {
		site, err := c.merge(name, usable)
		if err == nil {
			resolved.Site = site
			break
		}

		key := c.blame(name, usable, err, suspects)
		resolved.Faults = append(resolved.Faults, &KeyError{Key: key, Err: err})
		c.dropFaulty(name, usable, key)
	}

	return resolved
}

// dropFaulty takes a key out. Of a list of tables it takes out only one that fails, so one bad rule does not cost a site the others.
func (c *Config) dropFaulty(name string, values Values, key string) {
	var tables []map[string]json.RawMessage
	_ = json.Unmarshal(values[key], &tables) // Any other value has none.

	for i := range tables {
		values[key], _ = json.Marshal(tables[i : i+1]) // They came from JSON.
		if _, err := c.merge(name, values); err != nil && len(tables) > 1 {
			values[key], _ = json.Marshal(slices.Delete(tables, i, i+1))
			return
		}
	}

	delete(values, key)
}

// FaultsOf counts the faults of one key.
func (r Resolved) FaultsOf(key string) (count int) {
	for _, f := range r.Faults {
		if f.Key == key {
			count++
		}
	}
	return count
}

// merge builds a site anew from the file's values and the stored ones, and validates it.
func (c *Config) merge(name string, stored Values) (Site, error) {
	file := c.Sites[name]
	site := Site{written: file.written}
	for _, field := range siteFields {
		value, isStored := stored[field.key]
		if !isStored {
			value = file.Value(field.key)
		}
		if value == nil {
			continue
		}

		if err := site.decode(field.key, value); err != nil {
			return Site{}, err
		}
	}

	// The file's paths are resolved already.
	if err := site.prepare(""); err != nil {
		return Site{}, err
	}

	return site, c.checkRouting(name, site)
}

// blame finds the key behind an error by trial, so that a new key needs no code to be named in its errors.
// It is one that fails in the same way on its own, or else one without which the error is gone.
func (c *Config) blame(name string, stored Values, failure error, suspects []string) string {
	keys := slices.Concat(suspects, slices.Sorted(maps.Keys(stored)))
	keys = slices.DeleteFunc(keys, func(key string) bool { return stored[key] == nil })

	failsAlike := func(values Values) bool {
		_, err := c.merge(name, values)
		return err != nil && err.Error() == failure.Error()
	}

	for _, key := range keys {
		if failsAlike(Values{key: stored[key]}) {
			return key
		}
	}

	for _, key := range keys {
		others := maps.Clone(stored)
		delete(others, key)
		if !failsAlike(others) {
			return key
		}
	}

	return keys[0]
}

// OutrankingKey returns the key in monitor.toml that keeps a stored key from counting, or "" if there is none.
// That is the same key, even if the file sets it to zero, or one whose meaning the stored key would undo.
func (s Site) OutrankingKey(key string) string {
	rivals := []string{key}
	switch {
	case key == "fixed" || key == "datum":
		rivals = append(rivals, "fixed", "datum")
		if len(s.Reference) > 0 {
			rivals = append(rivals, "reference")
		}
	case key == "free" && strings.EqualFold(s.Datum, string(compare.Given)):
		rivals = append(rivals, "datum")
	case key == "refraction" && !s.Curvature:
		rivals = append(rivals, "curvature")
	}

	for _, rival := range rivals {
		if slices.Contains(s.written, rival) {
			return rival
		}
	}

	return ""
}
