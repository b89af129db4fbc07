package gis

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/report"
)

type collection struct {
	Type string `json:"type"`
	// CRS is from the GeoJSON of 2008. RFC 7946 dropped it, but GDAL and so QGIS still read it.
	CRS *crs `json:"crs,omitempty"`
	// Description says what the coordinates are.
	Description string `json:"description"`
	report.Span
	Datum        report.Datum         `json:"datum"`
	Alpha        float64              `json:"alpha"`
	Exaggeration float64              `json:"exaggeration"`
	Effects      []report.Effect      `json:"effects"`
	CommonMotion *report.CommonMotion `json:"common_motion,omitempty"`
	report.Caveats
	Features []feature `json:"features"`
}

type crs struct {
	Type       string            `json:"type"`
	Properties map[string]string `json:"properties"`
}

type feature struct {
	Type       string     `json:"type"`
	Geometry   *geometry  `json:"geometry"`
	Properties properties `json:"properties"`
}

type geometry struct {
	Type        string `json:"type"`
	Coordinates any    `json:"coordinates"`
}

// properties are flat, and by compass direction, since a GIS knows nothing of the network's axes.
type properties struct {
	Point string `json:"point"`
	// Shape is "point", "arrow", "shortened arrow" or "ellipse".
	Shape       string   `json:"shape"`
	Verdict     string   `json:"verdict"`
	East        *float64 `json:"east_mm,omitempty"`
	North       *float64 `json:"north_mm,omitempty"`
	Up          *float64 `json:"up_mm,omitempty"`
	SigmaEast   *float64 `json:"sigma_east_mm,omitempty"`
	SigmaNorth  *float64 `json:"sigma_north_mm,omitempty"`
	SigmaUp     *float64 `json:"sigma_up_mm,omitempty"`
	Horizontal  *float64 `json:"horizontal_mm,omitempty"`
	Bearing     *float64 `json:"bearing_deg,omitempty"`
	Total       float64  `json:"total_mm"`
	PValue      float64  `json:"p_value"`
	Significant bool     `json:"significant"`
	Fixed       bool     `json:"fixed"`

	Evidence      *float64  `json:"evidence_mm,omitempty"`
	SigmaEvidence *float64  `json:"sigma_evidence_mm,omitempty"`
	EvidenceWords string    `json:"evidence,omitempty"`
	Since         time.Time `json:"since,omitzero"`
}

// WriteGeoJSON writes each point, with its arrow and its ellipse. The
// coordinates are longitudes and latitudes only if the epochs are geocentric.
func WriteGeoJSON(w io.Writer, c *report.Comparison, opts Options) error {
	all, factor := shapes(c, opts)
	out := collection{
		Type:         "FeatureCollection",
		Span:         c.Span,
		Datum:        c.Datum,
		Alpha:        c.Alpha,
		Exaggeration: factor,
		Effects:      c.Effects,
		CommonMotion: c.CommonMotion,
		Caveats:      c.Caveats,
	}
	switch {
	case c.Frame != nil && opts.EPSG != 0:
		return errors.New("these epochs are geocentric, so their GeoJSON is in longitude and latitude and takes no EPSG code")
	case c.Frame != nil:
		out.Description = "Coordinates are longitude, latitude and ellipsoidal height on GRS80, " +
			"in the epochs' own reference frame, which is taken as WGS 84."
	case opts.EPSG != 0:
		out.CRS = &crs{"name", map[string]string{"name": fmt.Sprint("urn:ogc:def:crs:EPSG::", opts.EPSG)}}
		out.Description = fmt.Sprintf("Coordinates are easting, northing and height in metres, in EPSG:%d.", opts.EPSG)
	default:
		out.Description = "Coordinates are easting, northing and height in metres, in the network's own system. " +
			"They are NOT WGS 84: assign that system to the layer."
	}

	out.Description += fmt.Sprintf(" Displacements are new minus old. Arrows and confidence ellipses are exaggerated %g times.", factor)
	for i := range all {
		out.Features = append(out.Features, features(c, &all[i])...)
	}

	return json.NewEncoder(w).Encode(out)
}

func features(c *report.Comparison, s *shape) (list []feature) {
	values := propertiesOf(s.Displacement, c.Axes)
	add := func(name string, g *geometry) {
		values.Shape = name
		list = append(list, feature{"Feature", g, values})
	}

	positions := func(vertices ...vertex) (list [][]float64) {
		for _, v := range vertices {
			v = position(v, c.Frame)
			if s.Z == nil {
				list = append(list, v[:2])
			} else {
				list = append(list, v[:])
			}
		}
		return list
	}

	if !s.located {
		add("point", nil)
		return list
	}

	add("point", &geometry{"Point", positions(s.at)[0]})

	arrow := &geometry{"LineString", positions(s.at, s.tip)}
	if s.cut {
		add("shortened arrow", arrow)
	} else if s.hasArrow() {
		add("arrow", arrow)
	}

	if s.ellipse == nil {
		return list
	}

	// An ellipse with no width, as at the second point of a pair, is no valid polygon.
	const minRoundness = 1e-3
	if s.Ellipse.Minor < minRoundness*s.Ellipse.Major {
		add("ellipse", &geometry{"LineString", positions(s.ellipse[0], s.ellipse[len(s.ellipse)/2])})
	} else {
		add("ellipse", &geometry{"Polygon", [][][]float64{positions(s.ellipse...)}})
	}

	return list
}

func propertiesOf(p *report.Displacement, axes string) properties {
	values := properties{
		Point:       p.ID,
		Verdict:     p.Verdict(),
		Up:          p.DZ,
		SigmaUp:     p.SZ,
		Horizontal:  p.Horizontal,
		Bearing:     p.Bearing,
		Total:       p.Total,
		PValue:      p.PValue,
		Significant: p.Significant,
		Fixed:       p.Fixed,
		Since:       p.Since,
	}

	if e := p.Evidence; e != nil {
		values.Evidence = &e.Length
		values.SigmaEvidence = &e.Sigma
		values.EvidenceWords = p.EvidenceWords()
	}

	if p.DX != nil {
		east, north := p.EastNorthMM(axes)
		sigmaNorth, sigmaEast := epochs.Axes(axes).NorthEast(*p.SX, *p.SY)
		values.East = &east
		values.North = &north
		values.SigmaEast = new(math.Abs(sigmaEast))
		values.SigmaNorth = new(math.Abs(sigmaNorth))
	}

	return values
}

// position rounds to about a hundredth of a millimetre.
func position(v vertex, frame *epochs.Frame) vertex {
	round := func(v, scale float64) float64 { return math.Round(v*scale)/scale + 0 }
	if frame == nil {
		return vertex{round(v[0], 1e5), round(v[1], 1e5), round(v[2], 1e5)}
	}

	geocentric := frame.Geocentric([3]float64{v[1], v[0], v[2]})
	lat, lon := epochs.Frame{Origin: geocentric}.LatLon()
	height := ellipsoidalHeight(geocentric, lat)
	return vertex{round(lon*180/math.Pi, 1e10), round(lat*180/math.Pi, 1e10), round(height, 1e5)}
}

// ellipsoidalHeight returns h = p cos φ + z sin φ − a √(1 − e² sin² φ) on GRS80, which holds at the poles too.
func ellipsoidalHeight(geocentric [3]float64, lat float64) float64 {
	const (
		a  = 6378137.0
		e2 = 0.00669438002290
	)

	sin, cos := math.Sincos(lat)
	p := math.Hypot(geocentric[0], geocentric[1])
	return p*cos + geocentric[2]*sin - a*math.Sqrt(1-e2*sin*sin)
}
