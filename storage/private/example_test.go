package private_test

import (
	"context"
	"fmt"
	"os"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/storage/private"
)

// This starts a database in a folder, connects to it, and stops it again.
func Example() {
	ctx := context.Background()

	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		fmt.Println(err)
		return
	}
	defer os.RemoveAll(dir)

	server, err := private.Open(ctx, private.Options{Dir: dir})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer server.Close()

	conn, err := pgx.Connect(ctx, server.URL())
	if err != nil {
		fmt.Println(err)
		return
	}
	defer conn.Close(ctx)

	fmt.Println("PostgreSQL", conn.PgConn().ParameterStatus("server_version"))
}
