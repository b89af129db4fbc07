package formats_test

import (
	"fmt"
	"log"
	"time"

	"deformation-monitor/epochs/formats"
)

func Example() {
	const levelling = `from,to,dh,length [km]
BM1,A,1.2043,0.4
A,B,-0.3511,0.2
B,BM1,-0.8529,0.5
`

	file, err := formats.Read("weir-2025-03-04.csv", []byte(levelling), formats.Options{SigmaLevellingMM: 0.5})
	if err != nil {
		log.Fatal(err)
	}

	survey := file.Survey
	fmt.Printf("a %s of %d points, measured on %s\n", file.Format, len(survey.Points), survey.Time.Format(time.DateOnly))
	for _, finding := range survey.Noted() {
		fmt.Println(finding.Weight, finding.Code)
	}
	// Output:
	// a table of 3 points, measured on 2025-03-04
	// remark precision-assumed
}
