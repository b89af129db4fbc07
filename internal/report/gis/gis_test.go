package gis

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/report"
)

// In axes with x south and y west, this point has the easting −200 and the
// northing −100, and has moved 4 mm east, 3 mm south and 2 mm down.
func southWest() *report.Comparison {
	return &report.Comparison{Axes: "sw", Alpha: 0.05, EllipseScale: 2.5, Caveats: report.NewCaveats(epochs.Doubtf("fixed-point-moved", "Fixed point A has moved.")), Points: []report.Displacement{{
		Position:   report.Position{ID: "Věž", X: new(100.0), Y: new(200.0), Z: new(50.0)},
		Shift:      report.Shift{DX: new(3.0), DY: new(-4.0), DZ: new(-2.0), Errors: report.Errors{SX: new(0.5), SY: new(2.0), SZ: new(1.0)}},
		Horizontal: new(5.0), Ellipse: &report.Ellipse{Major: 2, Minor: 0.5, Bearing: 90}, Significant: true, Detectable: new(3.0),
	}, {
		Position: report.Position{ID: "BM", Z: new(1.0)}, Shift: report.Shift{DZ: new(0.1), Errors: report.Errors{SZ: new(0.2)}}, Detectable: new(1.0),
	}}}
}

type geoJSON struct {
	Description string
	CRS         struct{ Properties struct{ Name string } }
	Warnings    []string
	Features    []struct {
		Geometry *struct {
			Type        string
			Coordinates json.RawMessage
		}
		Properties map[string]any
	}
}

func readGeoJSON(t *testing.T, c *report.Comparison, opts Options) (read geoJSON) {
	t.Helper()
	var out bytes.Buffer
	if err := WriteGeoJSON(&out, c, opts); err != nil {
		t.Fatal(err)
	}
	return decode[geoJSON](t, out.Bytes())
}

func decode[T any](t *testing.T, text []byte) (value T) {
	t.Helper()
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatal(err)
	}
	return value
}

func TestGeoJSONHasTheEastingFirst(t *testing.T) {
	got := readGeoJSON(t, southWest(), Options{Exaggeration: 1000})
	if len(got.Features) != 4 || len(got.Warnings) != 1 || !strings.Contains(got.Description, "NOT WGS 84") || got.Features[3].Geometry != nil {
		t.Fatalf("got %+v", got)
	}

	for n, want := range []string{"[-200,-100,50]", "[[-200,-100,50],[-196,-103,50]]"} {
		if coordinates := string(got.Features[n].Geometry.Coordinates); coordinates != want {
			t.Errorf("the %s is at %s, want %s", got.Features[n].Properties["shape"], coordinates, want)
		}
	}

	for key, want := range map[string]any{"point": "Věž", "verdict": "moved", "east_mm": 4.0, "north_mm": -3.0, "up_mm": -2.0, "sigma_east_mm": 2.0, "sigma_north_mm": 0.5} {
		if value := got.Features[0].Properties[key]; value != want {
			t.Errorf("%s is %v, want %v", key, value, want)
		}
	}

	// RFC 7946 wants an outer ring closed and anticlockwise, which makes its area positive.
	ring := decode[[][]vertex](t, got.Features[2].Geometry.Coordinates)[0]
	area := 0.0
	for i, v := range ring[1:] {
		area += (ring[i][0]*v[1] - v[0]*ring[i][1]) / 2
		if radius := math.Hypot((v[0]+200)/5, (v[1]+100)/1.25); math.Abs(radius-1) > 1e-4 {
			t.Errorf("%v is not on the ellipse", v)
		}
	}

	if want := math.Pi * 5 * 1.25; ring[0] != ring[len(ring)-1] || math.Abs(area/want-1) > 0.01 {
		t.Errorf("the ring's area is %g, want %g", area, want)
	}
	if name := readGeoJSON(t, southWest(), Options{EPSG: 5514}).CRS.Properties.Name; name != "urn:ogc:def:crs:EPSG::5514" {
		t.Errorf("the system is %q", name)
	}
}

func TestGeocentricEpochsGiveLongitudeAndLatitude(t *testing.T) {
	// The origin is 49.9° N, 14.8° E and 500 m up, by the closed formulae for GRS80.
	const a, e2, radians = 6378137, 0.00669438002290, math.Pi / 180
	sin, cos := math.Sincos(49.9 * radians)
	n := a / math.Sqrt(1-e2*sin*sin)
	c := southWest()
	c.Axes = "ne"
	c.Frame = &epochs.Frame{Origin: [3]float64{(n + 500) * cos * math.Cos(14.8*radians), (n + 500) * cos * math.Sin(14.8*radians), (n*(1-e2) + 500) * sin}}
	got := decode[vertex](t, readGeoJSON(t, c, Options{}).Features[0].Geometry.Coordinates)

	// Over 100 m north and 200 m east, the radii of curvature give the position to a centimetre.
	meridian := n * (1 - e2) / (1 - e2*sin*sin)
	want := vertex{14.8 + 200/((n+550)*cos)/radians, 49.9 + 100/(meridian+550)/radians, 550}
	if math.Hypot(got[0]-want[0], got[1]-want[1]) > 1e-7 || math.Abs(got[2]-want[2]) > 0.01 {
		t.Errorf("the point is at %v, want %v", got, want)
	}
	if WriteGeoJSON(&bytes.Buffer{}, c, Options{EPSG: 5514}) == nil {
		t.Error("longitudes were given a projection's code")
	}
}

func TestOnlyAnAutomaticScaleShortensArrows(t *testing.T) {
	c := southWest()
	near := c.Points[0]
	far := near
	near.X = new(0.0)
	far.Y = new(0.0)
	far.DX = new(9000.0)
	far.Horizontal = new(9000.0)
	c.Points = []report.Displacement{c.Points[0], near, far}
	all, factor := shapes(c, Options{})
	if length := all[2].at[1] - all[2].tip[1]; factor < 1000 || all[0].cut || !all[2].cut || length < 5*factor/1000 || length > 50 {
		t.Errorf("at %g times, the far arrow is %g m long: %+v", factor, length, all)
	}

	all, _ = shapes(c, Options{Exaggeration: 100})
	if all[2].cut || all[2].at[1]-all[2].tip[1] != 900 {
		t.Errorf("at 100 times, the far arrow is %+v", all[2])
	}
}

// entity holds the last value of each group code.
type entity map[int]string

func readDXF(t *testing.T, c *report.Comparison) (entities []entity) {
	t.Helper()
	var out strings.Builder
	if err := WriteDXF(&out, c, Options{Exaggeration: 1000}); err != nil {
		t.Fatal(err)
	}

	for pair := range slices.Chunk(strings.Split(strings.TrimSuffix(out.String(), "\r\n"), "\r\n"), 2) {
		code, err := strconv.Atoi(strings.TrimSpace(pair[0]))
		if err != nil || len(pair) < 2 || len(pair[1]) > 255 || strings.ContainsFunc(pair[1], func(r rune) bool { return r < ' ' || r > '~' }) {
			t.Fatalf("%q is no group of release 12", pair)
		}
		if code == 0 {
			entities = append(entities, entity{})
		}
		entities[len(entities)-1][code] = pair[1]
	}

	return entities
}

func TestDXFHasXEast(t *testing.T) {
	entities := readDXF(t, southWest())
	found := map[string]bool{}
	open := 0
	for _, e := range entities {
		open += map[string]int{"SECTION": 1, "TABLE": 1, "POLYLINE": 1, "ENDSEC": -1, "ENDTAB": -1, "SEQEND": -1}[e[0]]
		found[e[0]+" "+e[8]+" "+e[10]+" "+e[20]+" "+e[30]] = true
		found[e[0]+" "+e[1]+e[2]] = true
		if e[8] != "" && !found["LAYER "+e[8]] {
			t.Errorf("the layer %s is not declared", e[8])
		}
	}

	for _, want := range []string{
		"POINT POINTS -200.00000 -100.00000 50.00000", "VERTEX MOVED -196.00000 -103.00000 50.00000", "VERTEX ELLIPSES -195.00000 -100.00000 50.00000",
		`TEXT V\U+011B\U+017E (moved)`, "TEXT dz -2.0", "TEXT WARNING: Fixed point A has moved.", "TEXT Left out for want of plan coordinates: 1 point.",
	} {
		if !found[want] {
			t.Errorf("there is no %s", want)
		}
	}

	if open != 0 || entities[len(entities)-1][0] != "EOF" {
		t.Error("the file is not closed")
	}
}

func TestDXFTextStaysText(t *testing.T) {
	for text, want := range map[string]string{
		"A\r\n0\r\nEOF": "A  0  EOF", "95 %": "95 %", "Temelín": "Temel\xedn", "%%d": "%%%%%%d", "^J": "^ J", `\P`: `\U+005CP`,
		strings.Repeat("ž", 99): strings.Repeat(`\U+017E`, 36),
	} {
		if got := dxfText(text); got != want {
			t.Errorf("%q is written %q, want %q", text, got, want)
		}
	}
}
