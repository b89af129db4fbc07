package config

import (
	"fmt"
	"regexp"
	"strconv"
	"time"
)

// Period is how often a Cadence comes round.
type Period string

// The periods.
const (
	Daily   Period = "daily"
	Weekly  Period = "weekly"
	Monthly Period = "monthly"
)

// LastMonthDay is the latest day that every month has.
const LastMonthDay = 28

// Cadence is a schedule that can be said in plain words.
type Cadence struct {
	Period       Period
	Hour, Minute int
	// Weekday counts only in a weekly one, and MonthDay only in a monthly one.
	Weekday  time.Weekday
	MonthDay int
}

var plainCron = regexp.MustCompile(`^(\d\d?) (\d\d?) (\*|\d\d?) \* (\*|[0-6])$`)

// CadenceOf is the inverse of [Cadence.Cron]. Any other expression is not plain.
func CadenceOf(cron string) (c Cadence, plain bool) {
	fields := plainCron.FindStringSubmatch(cron)
	if fields == nil {
		return c, false
	}

	number := func(field int) int {
		n, _ := strconv.Atoi(fields[field]) // A star gives zero.
		return n
	}

	c = Cadence{Period: Daily, Minute: number(1), Hour: number(2), MonthDay: number(3), Weekday: time.Weekday(number(4))}
	if fields[3] != "*" {
		c.Period = Monthly
	} else if fields[4] != "*" {
		c.Period = Weekly
	}

	return c, c.Cron() == cron && c.MonthDay <= LastMonthDay
}

// Cron returns the expression that means the same.
func (c Cadence) Cron() string {
	switch c.Period {
	case Weekly:
		return fmt.Sprintf("%d %d * * %d", c.Minute, c.Hour, c.Weekday)
	case Monthly:
		return fmt.Sprintf("%d %d %d * *", c.Minute, c.Hour, c.MonthDay)
	default:
		return fmt.Sprintf("%d %d * * *", c.Minute, c.Hour)
	}
}
