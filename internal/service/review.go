package service

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/assembly"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/memory"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
	"deformation-monitor/stransform"
)

// residualMemory is about what a review takes for each observation, with its share of the lines.
const residualMemory memory.Bytes = 300

// review is what an epoch's source files show. Observations are not stored apart, so they are read and adjusted again, without Q.
type review struct {
	files     []report.SourceFile
	stations  []string
	lines     []report.Line
	residuals []report.Residual
	findings  epochs.Findings
}

// Network returns a stored epoch's points in its own datum, with the lines that were observed and its source files.
func (s *Service) Network(ctx context.Context, siteName, epoch string) (*report.Network, error) {
	_, record, err := s.siteAndEpoch(ctx, siteName, epoch)
	if err != nil {
		return nil, err
	}

	e, err := s.store.LoadColumns(ctx, record, nil)
	if err != nil {
		return nil, err
	}

	r, err := s.review(ctx, record)
	if err != nil {
		return nil, err
	}

	n := &report.Network{Coordinates: *report.NewCoordinates(e, stransform.Blocks(e.Points, e.Q)), Stations: r.stations, Lines: r.lines, Files: r.files}
	n.Site = siteName
	n.Epoch = new(Ref(record))
	n.Note(r.findings...)
	return n, nil
}

// Residuals returns all the observations that a stored epoch's adjustment used. Nobody may change them.
func (s *Service) Residuals(ctx context.Context, siteName, epoch string) (*report.Residuals, error) {
	_, record, err := s.siteAndEpoch(ctx, siteName, epoch)
	if err != nil {
		return nil, err
	}

	r, err := s.review(ctx, record)
	if err != nil {
		return nil, err
	}

	return &report.Residuals{
		Site: siteName, Epoch: Ref(record), Residuals: report.List(r.residuals), Caveats: report.NewCaveats(r.findings...),
	}, nil
}

// SourceFile returns one of an epoch's files, counted from 1.
func (s *Service) SourceFile(ctx context.Context, siteName, epoch string, number int) (analysis.File, error) {
	_, record, err := s.siteAndEpoch(ctx, siteName, epoch)
	if err != nil {
		return analysis.File{}, err
	}

	files, err := s.store.Files(ctx, record.ID)
	if err != nil {
		return analysis.File{}, err
	}
	if number < 1 || number > len(files) {
		return analysis.File{}, fault.NotFoundf("epoch %d has no source file %d; it has %d", record.Number, number, len(files))
	}

	described := describeFiles(record, piecesOf(record, files))
	return analysis.File{Name: described[number-1].Name, Content: files[number-1].Content}, nil
}

func (s *Service) review(ctx context.Context, record storage.Record) (*review, error) {
	key := sha256.Sum256(fmt.Appendf(nil, "review %x", epochKey(record)))
	if known, ok := s.memo.get(key); ok {
		return known.(*review), nil
	}

	files, err := s.store.Files(ctx, record.ID)
	if err != nil {
		return nil, err
	}

	pieces := piecesOf(record, files)
	r := &review{files: describeFiles(record, pieces)}
	if record.Header.Quality != nil {
		size := 0
		for _, file := range files {
			size += len(file.Content)
		}

		leave, err := s.gate.Enter(ctx, min(memory.Reading(size), s.gate.Most()))
		if err != nil {
			return nil, err
		}
		defer leave()

		if err := r.adjustAgain(record, pieces); err != nil {
			r.findings.Add(epochs.Remarkf("residuals-unknown", "The observations of this epoch cannot be shown: %v.", err))
		}
	}

	s.memo.add(key, r, residualMemory*memory.Bytes(len(r.residuals)))
	return r, nil
}

// piecesOf deals an epoch's files out to its parts. The last takes all that are left.
func piecesOf(record storage.Record, files []storage.File) (pieces []*assembly.Piece) {
	parts := partsOf(store.Origin{SourceName: record.SourceName, Settings: record.Settings})
	for i, part := range parts {
		count := min(part.Files, len(files))
		if i == len(parts)-1 {
			count = len(files)
		}
		if count < 1 {
			continue
		}

		p := &assembly.Piece{Part: part}
		for _, file := range files[:count] {
			p.Source = append(p.Source, analysis.File{Name: file.Name, Content: file.Content})
		}

		pieces = append(pieces, p)
		files = files[count:]
	}

	return pieces
}

// describeFiles names a cycle apart from the file that it was cut from. That of a workbook is text.
func describeFiles(record storage.Record, pieces []*assembly.Piece) (files []report.SourceFile) {
	for _, p := range pieces {
		for i, file := range p.Source {
			described := report.SourceFile{Number: len(files) + 1, Name: file.Name, Bytes: len(file.Content)}
			if i == 0 && !p.Whole() {
				extension := path.Ext(file.Name)
				stem := strings.TrimSuffix(file.Name, extension)
				if strings.HasPrefix(strings.ToLower(extension), ".xls") && !bytes.HasPrefix(file.Content, []byte("PK")) {
					extension = ".txt"
				}

				described.Name = fmt.Sprintf("%s-epoch-%d%s", stem, record.Number, extension)
				described.Place = p.Place
			}

			files = append(files, described)
		}
	}

	return files
}

// sameM0 is the share by which two runs of one adjustment may differ in m0: far above rounding, and below what is printed.
const sameM0 = 1e-4

// adjustAgain refuses residuals that are not those of the stored result, as after a correction in the program.
func (r *review) adjustAgain(record storage.Record, pieces []*assembly.Piece) error {
	var settings storedSettings
	if err := json.Unmarshal(record.Settings, &settings); err != nil {
		return err
	}

	var files []*formats.File
	for _, p := range pieces {
		file, err := p.Read()
		if err != nil {
			return err
		}
		files = append(files, file)
	}

	survey, result, err := analysis.Readjust(files, settings.Reading)
	if err != nil {
		return err
	}

	stored := record.Header
	if result.Epoch.DOF != stored.DOF || math.Abs(result.Epoch.M0-stored.M0) > sameM0*max(stored.M0, stored.M0Apriori) {
		return fmt.Errorf("monitor %s adjusted it, and its files give another result today", record.ProgramVersion)
	}

	r.residuals = report.NewResiduals(result.Residuals)
	r.findLines(survey, result.Residuals)
	return nil
}

// findLines gathers the observations by the points that they join.
func (r *review) findLines(survey *epochs.Survey, used []adjust.Residual) {
	sound := map[[2]int]bool{}
	for _, residual := range used {
		sound[[2]int{residual.Group, residual.Index}] = !residual.Flagged
	}

	places := map[[2]string]int{}
	add := func(from, to string, isSound bool) {
		ends := [2]string{min(from, to), max(from, to)}
		i, known := places[ends]
		if !known {
			i = len(r.lines)
			places[ends] = i
			r.lines = append(r.lines, report.Line{From: from, To: to})
		}

		r.lines[i].Observations++
		if !isSound {
			r.lines[i].Doubted++
		}
	}

	for g, group := range survey.Groups {
		for i, o := range group.Observations {
			if o.Kind.Angular() {
				r.stations = append(r.stations, o.From)
			}
			for _, target := range []string{o.To, o.Back} {
				if target != "" {
					add(o.From, target, sound[[2]int{g, i}])
				}
			}
		}
	}

	slices.Sort(r.stations)
	r.stations = slices.Clone(slices.Compact(r.stations))
}
