package pages

// terms are all that the pages explain. A test keeps them in step with docs/glossary.md.
var terms = []term{
	{Name: "Epoch", Meaning: "The adjusted coordinates of one survey, with their cofactor matrix and the time of measurement"},
	{Name: "Baseline", phrase: "minus baseline", Meaning: "The reference epoch, or zero epoch, from which displacements are counted"},
	{
		Name: "Datum", headings: []string{"Fixed points"}, phrase: "carries the datum",
		Meaning: "The choice of what is held still. Coordinates, displacements and their errors depend on it",
	},
	{Name: "Chainage", headings: []string{"Chainage, m", "Chainage at the start"}, Meaning: "The distance along the axis of a structure"},
	{
		Name: "Datum defect", headings: []string{"Open motions", "Motions to release"},
		Meaning: "The shifts, rotations and change of scale that the observations do not determine. " +
			"The output calls them open motions, and the defect is their number",
	},
	{
		Name:    "Fixed pair",
		Meaning: "Two points that define the datum. Usually the first is held still, and the second gives the bearing",
	},
	{Name: "Reference points", Meaning: "The points that are built to stand still. They are the candidates for the stable points"},
	{
		Name: "Stable points", headings: []string{"With no fixed points, use"},
		Meaning: "The reference points that kept their positions relative to each other",
	},
	{Name: "Displacement", Meaning: "A point's position in the later epoch minus its position in the earlier epoch"},
	{
		Name: "Mean error", headings: []string{"±", "±x", "±z", "Stated ±"},
		Meaning: "One standard deviation. About two results in three lie within one mean error of the truth",
	},
	{
		Name: "Position error", headings: []string{"±position"},
		Meaning: "The square root of the sum of a point's variances: √(sx² + sy² + sz²)",
	},
	{
		Name: "m0", headings: []string{"A priori", "Take the errors from"},
		Meaning: "The mean error of unit weight. " +
			"Its a priori value is stated before the adjustment, and its a posteriori value is computed from the residuals",
	},
	{
		Name: "Degrees of freedom", headings: []string{"Dof", "Redundancy"},
		Meaning: "The number of observations beyond those that the coordinates need. With more of them, m0 and the tests are more reliable",
	},
	{Name: "Model test", Meaning: "The global test of an adjustment. It compares the a posteriori m0 with the a priori m0"},
	{
		Name: "Blunder", headings: []string{"Outliers", "Rejected", "Out by"},
		Meaning: "A blunder is a mistake in an observation. An outlier is an observation that fails the test for blunders",
	},
	{
		Name: "Variance factor",
		Meaning: "The square of the error that the residuals show, divided by the square of the stated error. " +
			"It is near 1 if the stated precision is right",
	},
	{Name: "Residual", Meaning: "The difference between an observation's adjusted value and its measured value"},
	{
		Name: "Standardised residual", headings: []string{"w"},
		Meaning: "A residual divided by its own mean error. A large one points to a blunder",
	},
	{
		Name: "Redundancy number", headings: []string{"r"},
		Meaning: "The part of an observation's error, from 0 to 1, that appears in its own residual",
	},
	{
		Name: "Confidence ellipse", phrase: "confidence ellipse",
		Meaning: "The area around a point within which measuring errors alone keep its displacement, with the probability 1 − alpha",
	},
	{
		Name: "Global test", phrase: "Global test",
		Meaning: "The test of whether the network changed its shape at all. It gives the same result in every datum",
	},
	{
		Name: "Alpha", headings: []string{"Chance of a false movement in a table"}, phrase: "(alpha ",
		Meaning: "The significance level: the probability that a test reports any movement when no point has moved",
	},
	{Name: "p", Meaning: "The probability that measuring errors alone give a displacement at least as large as the one found"},
	{
		Name: "Verdict",
		Meaning: "The result of a point's test: MOVED, not significant, held for a point that the datum keeps at zero, or new set-up. " +
			"A benchmark that moved also has settlement or heave",
	},
	{Name: "Evidence", Meaning: "The part of a movement that stands out most clearly from its errors"},
	{
		Name: "Detectable", headings: []string{"Detectable blunder"},
		Meaning: "The smallest movement or blunder that a test finds with a probability of 80 %",
	},
	{Name: "Trend", Meaning: "The model that is fitted to a series: its velocity, steps, waves and response to loads"},
	{Name: "Velocity", Meaning: "The movement in a unit of time that the trend gives, without the steps"},
	{Name: "Step", headings: []string{"Known steps"}, Meaning: "A sudden movement that lasts"},
	{
		Name: "Noise",
		Meaning: "The scatter of the readings around the true movement. " +
			"It is correlated when the errors of neighbouring epochs resemble each other",
	},
	{
		Name: "Wild reading", headings: []string{"Wild"},
		Meaning: "A reading that lies far from those before and after it, which agree with each other",
	},
	{
		Name: "Band", headings: []string{"Outside the band"},
		Meaning: "The range in which a model expects a reading to lie",
	},
	{
		Name: "Load", headings: []string{"Loads"},
		Meaning: "Something that acts on the structure and is measured over time, such as the water level or the temperature",
	},
	{Name: "Rule", Meaning: "A limit for the displacement or the velocity of some points"},
	{
		Name: "Inverse velocity", phrase: "Inverse velocity",
		Meaning: "One divided by the velocity. When creep runs away, it falls towards zero, and reaches zero at about the time of failure",
	},
	{
		Name: "Confidence interval", phrase: " confidence ",
		Meaning: "The range around a displacement that holds its true value, with the stated probability",
	},
	{Name: "Acknowledgement", Meaning: "A record that someone has seen an alert. It stops the reminders, but the alert lasts as long as its cause"},
}
