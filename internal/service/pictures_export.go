package service

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/picture"
	"deformation-monitor/internal/store"
)

type manifestPicture struct {
	Purpose string `toml:"purpose"`
	File    string `toml:"file"`
	SHA256  string `toml:"sha256"`
}

func (x *exporter) pictures(ctx context.Context, db *store.Store, siteID int64) (entries []manifestPicture, err error) {
	stored, err := db.Pictures(ctx, siteID)
	if err != nil {
		return nil, err
	}

	for _, facts := range stored {
		p, err := db.Picture(ctx, siteID, facts.Purpose)
		if err != nil {
			return nil, err
		}

		entry := manifestPicture{Purpose: facts.Purpose, File: "pictures/" + facts.Purpose + p.Extension(), SHA256: pictureSum(p.Content)}
		if err := x.write(entry.File, p.Content); err != nil {
			return nil, err
		}
		entries = append(entries, entry)
	}

	return entries, nil
}

func pictureSum(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

// restore does not encode the picture afresh, since a JPEG would lose a little each time.
func (entry manifestPicture) restore(ctx context.Context, in *intake, root *os.Root) error {
	content, err := root.ReadFile(entry.File)
	if err != nil {
		return fault.Invalid(err)
	}
	if pictureSum(content) != entry.SHA256 {
		return fault.Invalidf("%s has changed since the export", entry.File)
	}

	limits, err := PictureLimits(entry.Purpose)
	if err != nil {
		return err
	}

	// The limit on bytes is for the upload, which may have been packed more tightly.
	limits.Bytes = len(content)
	p, err := picture.Measure(content, limits)
	if err != nil {
		return fault.Invalidf("%s: %w", entry.File, err)
	}

	return in.tx.SavePicture(ctx, in.site.ID, entry.Purpose, p)
}
