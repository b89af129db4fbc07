package daemon

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"
)

// heartbeatTimeout bounds one call.
const heartbeatTimeout = 20 * time.Second

// heartbeat calls an outside address while the server is healthy. Whoever listens
// there raises the alarm when the calls stop, which a dead server cannot do itself.
type heartbeat struct {
	*Daemon
	address string
	failing bool
}

func (h *heartbeat) beat(ctx context.Context) {
	if len(h.Health().Troubles) > 0 {
		return
	}

	err := h.call(ctx)
	if err != nil && !h.failing && ctx.Err() == nil {
		h.log.Warn().Err(err).Msg("the heartbeat could not be sent")
	}
	h.failing = err != nil
}

// call returns errors without the address, which is a secret.
func (h *heartbeat) call(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, heartbeatTimeout)
	defer cancel()

	request, err := http.NewRequestWithContext(ctx, http.MethodGet, h.address, nil)
	if err != nil {
		return errors.New("heartbeat_url is not a valid address")
	}
	request.Header.Set("User-Agent", "monitor")

	response, err := http.DefaultClient.Do(request)
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		return withURL.Err
	}
	if err != nil {
		return err
	}
	defer response.Body.Close()

	if response.StatusCode >= http.StatusMultipleChoices {
		return fmt.Errorf("the receiver answered with status %d", response.StatusCode)
	}

	return nil
}
