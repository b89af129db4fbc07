package pages

// siteTab is a link in the head of a site's pages. Key is what a page gives to newFrame, and Path follows the site's own.
type siteTab struct{ Key, Label, Path string }

var siteTabs = []siteTab{
	{"displacements", "Displacements", ""},
	{"trends", "Trends", "/trends"},
	{"profile", "Profile", "/profile"},
	{"differences", "Differences", "/differences"},
	{"epochs", "Epochs", "/epochs"},
	{"alerts", "Alerts", "/alerts"},
	{"reports", "Reports", "/reports"},
	{"notes", "Notes", "/notes"},
	{"settings", "Settings", "/settings"},
}

// Tabs returns the tabs of a site's pages.
func (frame) Tabs() []siteTab { return siteTabs }
