package gama_test

import (
	"fmt"
	"log"

	"deformation-monitor/epochs/formats/gama"
)

func Example() {
	const input = `<gama-local><network><points-observations>
<point id="BM1" z="251.2" fix="z"/>
<point id="A" adj="z"/>
<height-differences>
  <dh from="BM1" to="A" val="4.9004" stdev="0.3"/>
</height-differences>
</points-observations></network></gama-local>`

	survey, err := gama.Read([]byte(input))
	if err != nil {
		log.Fatal(err)
	}

	o := survey.Groups[0].Observations[0]
	fmt.Printf("%s to %s: %.4f m ± %.4f m\n", o.From, o.To, o.Value, o.Sigma)
	// Output: BM1 to A: 4.9004 m ± 0.0003 m
}
