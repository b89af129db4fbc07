package api

import (
	"cmp"
	"context"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/htmlreport"
	"deformation-monitor/internal/web/access"
)

func (a *api) reportRoutes() {
	const tag = "reports"

	route(a, operation("list-reports", tag, "GET /sites/{site}/reports", "List the mailed reports, and say when the next is due"), a.mailedReports)

	order := operation("send-report", tag, "POST /sites/{site}/reports", "Mail the site's report now")
	order.Description = "The report is queued, and mailed within moments. The settings that begin with report_ say to whom, and set a schedule."
	route(a, order, a.orderReport)

	op := operation("get-mailed-report", tag, "GET /sites/{site}/reports/{number}", "Give a report as it was mailed")
	fileRoute(a, op, []string{htmlreport.ContentType}, a.mailedPage)
}

func (a *api) mailedReports(ctx context.Context, in *struct {
	SitePath
	PageParams
}) (*report.MailedReports, error) {
	list, err := a.svc.MailedReports(ctx, in.Site, in.page())
	if err == nil {
		in.total = list.Total
	}
	return list, err
}

type orderBody struct {
	By string `json:"by,omitempty" maxLength:"100" doc:"Who asks for it. The token's name is always recorded."`
}

func (a *api) orderReport(ctx context.Context, in *struct {
	SitePath
	Body *orderBody
}) (*report.MailedReports, error) {
	body := cmp.Or(in.Body, &orderBody{})
	return a.svc.OrderReport(ctx, in.Site, access.From(ctx).Signature(body.By))
}

func (a *api) mailedPage(ctx context.Context, in *struct {
	SitePath
	Number int `path:"number" doc:"The report's number."`
}) (file, error) {
	name, content, err := a.svc.MailedPage(ctx, in.Site, in.Number)
	return file{contentType: htmlreport.ContentType, name: name, content: content}, err
}
