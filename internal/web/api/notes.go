package api

import (
	"cmp"
	"context"
	"net/http"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
)

func (a *api) noteRoutes() {
	route(a, operation("list-notes", "notes", "GET /sites/{site}/notes", "List a site's notes in time order"), a.notes)

	add := operation("add-note", "notes", "POST /sites/{site}/notes", "Put a note on a date, a point or both")
	add.DefaultStatus = http.StatusCreated
	route(a, add, a.addNote)

	route(a, operation("remove-note", "notes", "POST /sites/{site}/notes/{note}/remove", "Remove a note"), a.removeNote)
}

func (a *api) notes(ctx context.Context, in *struct {
	SitePath
	Point string `query:"point" doc:"Only the notes on this point, and those on all points."`
}) (*report.Notes, error) {
	if in.Point == "" {
		return a.svc.Notes(ctx, in.Site)
	}
	return a.svc.Notes(ctx, in.Site, in.Point)
}

type noteBody struct {
	Text  string `json:"text" doc:"The note's words."`
	Time  string `json:"time,omitempty" doc:"The date or time that it is about, in the site's zone unless it names one."`
	Point string `json:"point,omitempty" doc:"The point that it is about. Without one it is about all points, and needs a time."`
	By    string `json:"by,omitempty" maxLength:"100" doc:"Who writes it. The token's name is always recorded."`
}

func (a *api) addNote(ctx context.Context, in *struct {
	SitePath
	Body noteBody
}) (*report.ChangedNote, error) {
	by := access.From(ctx).Signature(in.Body.By)
	return a.svc.AddNote(ctx, in.Site, service.NewNote{Point: in.Body.Point, Time: in.Body.Time, Text: in.Body.Text, By: by})
}

type noteRemovalBody struct {
	By string `json:"by,omitempty" maxLength:"100" doc:"Who removes it. The token's name is always recorded."`
}

func (a *api) removeNote(ctx context.Context, in *struct {
	SitePath
	Note int `path:"note" doc:"The note's number."`
	Body *noteRemovalBody
}) (*report.ChangedNote, error) {
	body := cmp.Or(in.Body, &noteRemovalBody{})
	return a.svc.RemoveNote(ctx, in.Site, in.Note, access.From(ctx).Signature(body.By))
}
