package pages

import (
	"strconv"

	"deformation-monitor/storage"
)

// pageSize keeps a table small enough for a browser to lay out at once.
const pageSize = 50

// pager is one page of a long list, counted from 1.
type pager struct {
	here          address
	Number, Total int
}

// newPager gives the last page for a number beyond it.
func newPager(here address, total int) pager {
	number, _ := strconv.Atoi(here.Get("page")) // Anything else means the first.
	last := (total + pageSize - 1) / pageSize
	return pager{here: here, Number: max(1, min(number, last)), Total: total}
}

// First and Last count the page's items from 1.
func (p pager) First() int { return (p.Number-1)*pageSize + 1 }
func (p pager) Last() int  { return min(p.Number*pageSize, p.Total) }

// Previous and Next are addresses, or empty at the ends.
func (p pager) Previous() string { return p.link(p.Number-1, p.Number > 1) }
func (p pager) Next() string     { return p.link(p.Number+1, p.Last() < p.Total) }

func (p pager) link(number int, exists bool) string {
	if !exists {
		return ""
	}
	return p.here.With("page", number).String()
}

// fromEnd returns the same page of a list that is stored the other way round.
func (p pager) fromEnd() storage.Page {
	return storage.Page{Offset: p.Total - p.Last(), Limit: max(1, p.Last()-p.First()+1)}
}
