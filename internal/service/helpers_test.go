package service_test

// must ends the test, by a panic, on an error that it did not expect.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
