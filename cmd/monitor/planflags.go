package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/gis"
)

// maxExaggeration would draw a micrometre as a kilometre.
const maxExaggeration = 1e9

// planFlags are the flags that write displacements for GIS and CAD.
type planFlags struct {
	geoJSON, dxf string
	opts         gis.Options
}

func addPlanFlags(cmd *cobra.Command) *planFlags {
	f := &planFlags{}
	flags := cmd.Flags()
	flags.StringVar(&f.geoJSON, "geojson", "", "also write points, arrows and ellipses to this GeoJSON `file`")
	flags.StringVar(&f.dxf, "dxf", "", "also write them to this DXF `file`")
	flags.Float64Var(&f.opts.Exaggeration, "exaggerate", 0, "multiply those arrows and ellipses by this `factor` (default one that suits the network)")
	flags.IntVar(&f.opts.EPSG, "epsg", 0, "name the coordinate system in GeoJSON by this `code`; nothing is transformed")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		switch {
		case flags.Changed("exaggerate") && !(f.opts.Exaggeration >= 1 && f.opts.Exaggeration <= maxExaggeration):
			return usagef("--exaggerate is %g; it must lie from 1 to 1e9", f.opts.Exaggeration)
		case flags.Changed("exaggerate") && f.geoJSON == "" && f.dxf == "":
			return usagef("--exaggerate needs --geojson or --dxf")
		case flags.Changed("epsg") && (f.opts.EPSG <= 0 || f.geoJSON == ""):
			return usagef("--epsg takes a code such as 25833, and needs --geojson")
		}
		return nil
	}

	return f
}

func (f *planFlags) save(a *app, c *report.Comparison) error {
	return errors.Join(
		a.save(f.geoJSON, func(w io.Writer) error { return gis.WriteGeoJSON(w, c, f.opts) }),
		a.save(f.dxf, func(w io.Writer) error { return gis.WriteDXF(w, c, f.opts) }),
	)
}

// save writes a file, if a flag named one, and says so.
func (a *app) save(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	if err := writeWhole(path, write); err != nil {
		return err
	}
	a.log.Info().Msg("Wrote " + path + ".")
	return nil
}
