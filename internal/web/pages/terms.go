package pages

// terms are all that the pages explain. A test keeps them in step with docs/glossary.md.
var terms = []term{
	{Name: "Datum", Meaning: "The choice of what is held still. Coordinates, displacements and their errors depend on it"},
	{Name: "Fixed pair", Meaning: "Two points that define the datum"},
	{Name: "Baseline", Meaning: "The reference epoch, or zero epoch, from which displacements are counted"},
	{Name: "Epoch", Meaning: "The adjusted coordinates of one survey, with their cofactor matrix and the time of measurement"},
}
