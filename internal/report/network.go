package report

// Network is a stored epoch as it was adjusted: its points in its own datum, what was observed between them, and its source files.
type Network struct {
	Coordinates
	// Stations are the points at which angles were read.
	Stations jsonList[string]     `json:"stations"`
	Lines    jsonList[Line]       `json:"lines"`
	Files    jsonList[SourceFile] `json:"files"`
}

// PlacesOnly returns the network without its lines and errors.
func (n *Network) PlacesOnly() *Network {
	bare := &Network{Coordinates: Coordinates{Axes: n.Axes}, Stations: n.Stations}
	for _, p := range n.Points {
		bare.Points = append(bare.Points, PointError{Position: p.Position})
	}
	return bare
}

// Line joins two points between which something was observed, in either direction.
type Line struct {
	From         string `json:"from"`
	To           string `json:"to"`
	Observations int    `json:"observations"`
	// Doubted counts those that were rejected, left out, or kept though they are suspect.
	Doubted int `json:"doubted"`
}

// SourceFile is one of the files that an epoch was made from.
type SourceFile struct {
	// Number counts the epoch's files from 1.
	Number int    `json:"number"`
	Name   string `json:"name"`
	Bytes  int    `json:"bytes"`
	// Place says where its rows stood, if it is one cycle of a longer file.
	Place string `json:"place,omitempty"`
}

// Residuals lists a stored epoch's observations, in the order of its files.
type Residuals struct {
	Site      string     `json:"site"`
	Epoch     EpochRef   `json:"epoch"`
	Residuals []Residual `json:"residuals"`
	Caveats
}

// Document implements Result.
func (r *Residuals) Document() Document {
	return Document{Tables: []Table{residualTable(r.Residuals)}, Warnings: r.Warnings}
}
