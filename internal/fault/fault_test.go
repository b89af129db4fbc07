package fault

import (
	"bytes"
	"errors"
	"log/slog"
	"strings"
	"testing"
)

func indexPastTheEnd(values []int) (int, error) { return values[1], nil }

func TestPanicIsTheProgramsFaultAndKeepsItsStack(t *testing.T) {
	var log bytes.Buffer
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&log, nil)))

	_, err := Compute(func() (int, error) {
		return Compute(func() (int, error) { return indexPastTheEnd(nil) })
	})

	if !errors.Is(err, ErrBug) || errors.Is(err, ErrInvalid) || !IsPermanent(err) {
		t.Errorf("the error is of the wrong kind: %v", err)
	}
	if !strings.Contains(log.String(), "fault.indexPastTheEnd") {
		t.Errorf("the log lacks the stack:\n%s", &log)
	}
}

func TestErrorOfAComputationIsTheCallers(t *testing.T) {
	_, err := Compute(func() (int, error) { return 0, errors.New("too few points") })
	if !errors.Is(err, ErrInvalid) || !IsPermanent(err) || err.Error() != "too few points" {
		t.Errorf("got %v", err)
	}
	if IsPermanent(errors.New("connection refused")) {
		t.Error("an error of no kind is worth trying again")
	}
}
