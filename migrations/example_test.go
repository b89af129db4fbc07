package migrations_test

import (
	"context"
	"fmt"
	"os"

	"github.com/jackc/pgx/v5/pgxpool"

	"deformation-monitor/migrations"
)

// This updates the schema as a step of its own, before any server is started.
func ExampleApply() {
	ctx := context.Background()

	pool, err := pgxpool.New(ctx, os.Getenv("MONITOR_DATABASE_URL"))
	if err != nil {
		fmt.Println(err)
		return
	}
	defer pool.Close()

	if err := migrations.Apply(ctx, pool); err != nil {
		fmt.Println(err)
	}
}
