package main

import (
	"testing"
)

func TestAddressForClients(t *testing.T) {
	t.Setenv("PGOPTIONS", "")
	for _, c := range []struct{ address, rest, password string }{
		{"postgres://ann:s%40fe@db/m?pool_max_conns=9&sslmode=require", "postgres://ann@db/m?sslmode=require", "s@fe"},
		{"postgres://db/m?password=s%26fe&user=ann", "postgres://db/m?user=ann", "s&fe"},
		{"postgres://monitor@/postgres?host=%2Fa%20b", "postgres://monitor@/postgres?host=%2Fa%20b", ""},
		{"postgres://ann:s#f?e^ 1@db/m", "postgres://ann@db/m", "s#f?e^ 1"},
		{"postgresql://db/m?password=s+fe", "postgresql://db/m", "s+fe"},
		{"postgres://db/m?search_path=a,%20b&statement_cache_capacity=0", "postgres://db/m?options=-c%20search_path%3Da%2C%5C%20b", ""},
		{"host=db dbname=m", "dbname='m' host='db'", ""},
		{`host=db password = 's \'e' pool_max_conns=9 options='-c password=x'`, "host='db' options='-c password=x'", "s 'e"},
		{"postgres://ann:safe@one:5432,two:5433/m", "postgres://ann@one:5432,two:5433/m", "safe"},
	} {
		address := parseClientAddress(c.address)
		address.passSettings()
		if rest, password := address.String(), address.password; rest != c.rest || password != c.password {
			t.Errorf("%s gave %q and %q; want %q and %q", c.address, rest, password, c.rest, c.password)
		}
	}
}
