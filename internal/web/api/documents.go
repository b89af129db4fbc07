package api

import (
	"bytes"
	"context"
	"io"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/option"
	"deformation-monitor/internal/report/htmlreport"
	"deformation-monitor/internal/report/workbook"
)

func (a *api) documentRoutes() {
	op := operation("get-workbook", "reports", "GET /sites/{site}/workbook", "Give all points by all dates as an Excel workbook")
	fileRoute(a, withChoice(op, config.TopicDatum, config.TopicSearch, config.TopicTests), []string{workbook.ContentType}, a.workbook)

	op = operation("get-report", "reports", "GET /sites/{site}/report", "Give a site's report as one HTML file")
	fileRoute(a, withOptions(op, config.ChoiceOptions), []string{htmlreport.ContentType}, a.htmlReport)
}

type documentInput struct {
	SitePath
	Series []string `query:"series,explode" doc:"The points to follow over time; * and ? match any text. By default a workbook has all, and a report those that moved most."`
	QueryParams
}

func (a *api) workbook(ctx context.Context, in *documentInput) (file, error) {
	patterns, err := option.SplitNames(in.Series)
	if err != nil {
		return file{}, fault.Invalid(err)
	}

	book, err := a.svc.Workbook(ctx, in.Site, in.query(), patterns)
	if err != nil {
		return file{}, err
	}

	return written(workbook.ContentType, book.FileName(), book.Write)
}

func (a *api) htmlReport(ctx context.Context, in *documentInput) (file, error) {
	patterns, err := option.SplitNames(in.Series)
	if err != nil {
		return file{}, fault.Invalid(err)
	}

	page, err := a.svc.Report(ctx, in.Site, in.query(), patterns)
	if err != nil {
		return file{}, err
	}

	return written(htmlreport.ContentType, page.FileName(), page.Write)
}

func written(contentType, name string, write func(io.Writer) error) (file, error) {
	var content bytes.Buffer
	err := write(&content)
	return file{contentType: contentType, name: name, content: content.Bytes()}, err
}
