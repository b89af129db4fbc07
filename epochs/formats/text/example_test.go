package text_test

import (
	"fmt"
	"log"

	"deformation-monitor/epochs/formats/text"
)

func ExampleDecode() {
	decoded, _, err := text.Decode([]byte("Pil\xed\xf8 1\r\n"), "windows-1250")
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("%q\n", decoded)
	// Output: "Pilíř 1\n"
}

func ExampleDates_Find() {
	dates, err := text.NewDates("dmy", "+01:00")
	if err != nil {
		log.Fatal(err)
	}

	when, err := dates.Find("Crest levelled on 03/04/2025 at 14:30")
	if err != nil {
		log.Fatal(err)
	}

	fmt.Println(when)
	// Output: 2025-04-03 13:30:00 +0000 UTC
}
