// Package report turns results into what people and programs read. It decides
// and estimates nothing: it shows what it is given, in millimetres and degrees.
//
// Start with [Result]. Each result is a struct whose JSON form is what --json
// and the API give, and whose Document method lays it out as facts, tables and
// notes. A [Document] is written as text or CSV here, and as HTML by the package
// htmlreport. [Comparison] is the most used result, and a good one to read first.
// The package plot draws results, and gis exports them as GeoJSON and DXF.
package report
