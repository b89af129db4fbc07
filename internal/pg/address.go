package pg

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
)

// connectTimeout applies unless the address gives another.
const connectTimeout = 10 * time.Second

// startupOnly are the parameters that mean something only in a connection's first message.
var startupOnly = []string{"application_name", "options", "replication"}

// ParseAddress reads a connection string. Server settings in it, such as search_path, are returned
// apart, to be set after connecting: PgBouncer refuses a client that starts with them.
func ParseAddress(address string) (config *pgxpool.Config, settings map[string]string, err error) {
	config, err = pgxpool.ParseConfig(address)
	if err != nil {
		// pgx's message can quote a password that it failed to recognise.
		return nil, nil, errors.New("the database address cannot be read; it looks like postgres://user:password@host:5432/name")
	}

	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = connectTimeout
	}

	settings = map[string]string{}
	startup := config.ConnConfig.RuntimeParams
	for name, value := range startup {
		if !slices.Contains(startupOnly, name) {
			settings[strings.ToLower(name)] = value
			delete(startup, name)
		}
	}

	// Go's text is UTF-8, whatever the address says.
	delete(settings, "client_encoding")
	startup["client_encoding"] = "UTF8"

	return config, settings, nil
}
