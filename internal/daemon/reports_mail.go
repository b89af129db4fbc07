package daemon

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"strconv"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report/htmlreport"
	"deformation-monitor/internal/report/workbook"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

const (
	// attemptTime bounds the writing and sending of a report. leaseTime is longer, so that no two processes are ever at one.
	attemptTime = 20 * time.Minute
	leaseTime   = 30 * time.Minute
	// mostAbandoned keeps a report that kills its server from doing so again and again.
	mostAbandoned = 2
	// freshTime is how long a report that has reached nobody stays as it was written.
	freshTime = time.Hour
	// largestMail is the size of the files that stay, once they are encoded, within the 10 MB that many mail servers allow.
	largestMail = 7 << 20
)

// mailDue makes one attempt at a site's report, unless another process is at it.
// A failure is recorded with the report, and is no error.
func (r *reporter) mailDue(ctx context.Context, site storage.Site) error {
	now := r.service.Now()
	order, err := r.store.LeaseReport(ctx, site.ID, now, now.Add(leaseTime))
	if errors.Is(err, storage.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}

	earlierError := order.LastError
	err = r.attempt(ctx, site, &order)
	refusal, answered := errors.AsType[*alerts.SendError](err)
	log := r.log.With().Str("site", site.Name).Int("report", order.Number).Logger()

	switch {
	case err == nil:
		order.State = store.ReportSent
		order.LastError = ""
		log.Info().Msg("report mailed")
	case ctx.Err() != nil:
		// The server is stopping, which is no fault of the report.
	case fault.IsPermanent(err), answered && refusal.Permanent:
		order.State = store.ReportFailed
		order.LastError = err.Error()
	case answered:
		order.LastError = "the mail server did not take it (" + err.Error() + ")"
	default:
		order.LastError = "it could not be written, and the server's log says why"
	}

	if order.LastError != "" && order.LastError != earlierError {
		log.Warn().Err(err).Msg("a report could not be mailed")
	}

	return r.recordAttempt(ctx, order)
}

// recordAttempt outlasts a stop, and a short outage of the database. A report that has gone would otherwise go again.
func (r *reporter) recordAttempt(ctx context.Context, order store.Report) error {
	giveUp := time.Now().Add(leaseTime - attemptTime)
	for {
		limited, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopGrace)
		now := r.service.Now()
		err := r.store.ReturnReport(limited, order, now.Add(alerts.Backoff(now.Sub(order.OrderedAt))))
		cancel()

		if err == nil || ctx.Err() != nil || time.Now().After(giveUp) {
			return err
		}
		time.Sleep(snoozeFor)
	}
}

// attempt sends a report to those of the site's present recipients who do not have it yet, and notes them in the order.
func (r *reporter) attempt(ctx context.Context, site storage.Site, order *store.Report) error {
	ctx, cancel := context.WithTimeout(ctx, attemptTime)
	defer cancel()

	channel := *r.mailChannel(site)
	channel.To = r.service.Settings(site.Name).ReportTo

	switch {
	case site.ArchivedAt != nil:
		return store.CheckChangeable(site)
	case len(channel.To) == 0:
		return fault.Invalid(service.ErrNoReportRecipients)
	case order.Abandoned >= mostAbandoned:
		return fault.Invalidf("a server ended abruptly each time that it worked on the report")
	}

	mail, err := r.content(ctx, site, order)
	if err != nil {
		return err
	}

	files := []alerts.Attachment{{Name: mail.PageName, Type: htmlreport.ContentType, Content: mail.Page}}
	if mail.Workbook != nil {
		files = append(files, alerts.Attachment{Name: mail.WorkbookName, Type: workbook.ContentType, Content: mail.Workbook})
	}

	message := alerts.Message{ID: mail.MessageID, Time: *order.WrittenAt, Title: order.Subject, Text: mail.Body}
	reached, err := channel.Mail(ctx, message, files, order.Reached)
	if len(reached) > len(order.Reached) {
		order.Reached = reached
		order.SentAt = new(r.service.Now())
	}

	return err
}

// content writes a report, unless it has been written lately, or someone has it already.
func (r *reporter) content(ctx context.Context, site storage.Site, order *store.Report) (store.ReportMail, error) {
	if order.WrittenAt != nil && (len(order.Reached) > 0 || r.service.Now().Sub(*order.WrittenAt) < freshTime) {
		return r.store.ReportMail(ctx, site.ID, order.Number)
	}

	// No job stands between a panic here and the end of the process.
	var writeErr error
	mail, panicked := fault.Compute(func() (mail store.ReportMail, _ error) {
		mail, writeErr = r.write(ctx, site, order)
		return mail, nil
	})
	if err := errors.Join(panicked, writeErr); err != nil {
		return mail, err
	}

	return mail, r.store.SaveWrittenReport(ctx, *order, mail)
}

func (r *reporter) write(ctx context.Context, site storage.Site, order *store.Report) (store.ReportMail, error) {
	page, err := r.service.Report(ctx, site.Name, service.Query{}, nil)
	if err != nil {
		return store.ReportMail{}, err
	}

	content, err := pageForMail(page)
	if err != nil {
		return store.ReportMail{}, err
	}

	order.WrittenAt = &page.Written
	order.Baseline = page.Comparison.From.Number
	order.Epoch = page.Comparison.To.Number
	order.Moved = page.Comparison.Moved()
	order.Subject = page.Subject()

	mail := store.ReportMail{MessageID: rand.Text(), Body: page.Letter(), PageName: page.FileName(), Page: content}
	if !r.service.Settings(site.Name).ReportWorkbook {
		return mail, nil
	}

	return mail, r.attachWorkbook(ctx, page, &mail)
}

// pageForMail leaves out a site plan that would make the mail too large.
func pageForMail(page *htmlreport.Report) ([]byte, error) {
	var content bytes.Buffer
	err := page.Write(&content)
	if err != nil || content.Len() <= largestMail || page.Plan == nil {
		return content.Bytes(), err
	}

	page.Plan = nil
	page.Note(epochs.Remarkf("plan-left-out", "The site plan is left out of the map, because it is too large for a mail."))
	return pageForMail(page)
}

// attachWorkbook lets the report go without a workbook that cannot be had, and says so.
func (r *reporter) attachWorkbook(ctx context.Context, page *htmlreport.Report, mail *store.ReportMail) error {
	c := page.Comparison
	book, err := r.service.Workbook(ctx, c.Site, service.Query{From: strconv.Itoa(c.From.Number), To: strconv.Itoa(c.To.Number)}, nil)
	if fault.IsPermanent(err) {
		mail.Body += "\n\nThe workbook is not attached: " + err.Error() + "."
		return nil
	}
	if err != nil {
		return err
	}

	var content bytes.Buffer
	if err := book.Write(&content); err != nil {
		return err
	}
	if len(mail.Page)+content.Len() > largestMail {
		mail.Body += "\n\nThe workbook is not attached, because it is too large for a mail. It can be downloaded from the site's page."
		return nil
	}

	mail.WorkbookName = book.FileName()
	mail.Workbook = content.Bytes()
	return nil
}
