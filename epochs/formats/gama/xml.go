// Package gama reads and writes the XML of GNU Gama's gama-local: its input,
// which is a survey, and its adjustment result, which is an epoch.
//
// Start with [Read] for input and [ReadResult] for a result; [DetectResult] tells
// which a file is. [Write] turns any survey into input for gama-local.
//
// The readers take UTF-8, as text.Decode returns it.
package gama

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/epochs/formats/text"
)

const (
	resultRoot = "gama-local-adjustment"

	// No real file comes near these limits. They bound the memory that any other XML can take.
	maxDepth = 32
	maxTag   = 64 << 10

	mm        = precision.MM
	gon       = precision.Gon
	cc        = precision.CC
	arcSecond = precision.ArcSecond
)

// DetectResult reports whether data is an adjustment result, not input.
func DetectResult(data []byte) bool {
	if !bytes.HasPrefix(bytes.TrimSpace(data), []byte("<")) {
		return false
	}

	const searched = 1 << 20 // bytes, since long comments may come first
	root, err := newScanner(data[:min(len(data), searched)]).root()
	return err == nil && root.name == resultRoot
}

// An element is a start tag, with its names in lower case.
type element struct {
	name  string
	attrs []xml.Attr
	line  int
	// capital says that the name was written in capitals.
	capital bool
}

// attr returns an attribute's value, or "" if there is none.
func (e element) attr(name string) string {
	for _, a := range e.attrs {
		if a.Name.Local == name {
			return text.Clean(a.Value)
		}
	}
	return ""
}

func (e element) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: <%.40s>: %w", e.line, e.name, fmt.Errorf(format, args...))
}

// A scanner walks a document without building it. It never resolves a DOCTYPE or an entity.
type scanner struct {
	data    []byte
	input   *endReader
	decoder *xml.Decoder
	depth   int
}

// An endReader knows whether the decoder has tried to read past the end, which
// encoding/xml tells from other syntax errors only in words.
type endReader struct {
	*bytes.Reader
	ended bool
}

func (r *endReader) ReadByte() (byte, error) {
	b, err := r.Reader.ReadByte()
	r.ended = err != nil
	return b, err
}

func newScanner(data []byte) *scanner {
	input := &endReader{Reader: bytes.NewReader(data)}
	d := xml.NewDecoder(input)

	// The text is UTF-8 by now, whatever it declares.
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return &scanner{data: data, input: input, decoder: d}
}

func (s *scanner) line() int {
	line, _ := s.decoder.InputPos()
	return line
}

// next returns the next token, with a start tag as an element.
func (s *scanner) next() (any, error) {
	line := s.line()
	if s.atOversizeTag() {
		return nil, fmt.Errorf("line %d: a tag is longer than %d kB, which is the limit", line, maxTag>>10)
	}

	token, err := s.decoder.RawToken()
	syntax, malformed := errors.AsType[*xml.SyntaxError](err)
	if errors.Is(err, io.EOF) || (malformed && s.input.ended) {
		return nil, fmt.Errorf("line %d: the file is cut off: its XML is not closed", s.line())
	}
	if malformed {
		return nil, fmt.Errorf("line %d: the XML is malformed: %.200s", syntax.Line, syntax.Msg)
	}

	start, ok := token.(xml.StartElement)
	if !ok {
		return token, err
	}

	for i := range start.Attr {
		start.Attr[i].Name.Local = strings.ToLower(start.Attr[i].Name.Local)
	}

	name := start.Name.Local
	return element{name: strings.ToLower(name), attrs: start.Attr, line: line, capital: name == strings.ToUpper(name)}, nil
}

// atOversizeTag looks ahead, since encoding/xml would take memory for every attribute.
func (s *scanner) atOversizeTag() bool {
	rest := s.data[s.decoder.InputOffset():]
	return len(rest) > maxTag && rest[0] == '<' && rest[1] != '!' && bytes.IndexByte(rest[:maxTag], '>') < 0
}

func (s *scanner) root() (element, error) {
	for {
		token, err := s.next()
		if e, ok := token.(element); ok || err != nil {
			return e, err
		}
	}
}

// document calls child for each child of the root, and refuses a second document after it.
func (s *scanner) document(child func(element) error, rootNames ...string) error {
	root, err := s.root()
	if err != nil {
		return err
	}
	if !slices.Contains(rootNames, root.name) {
		return fmt.Errorf("it is XML, but begins with <%.40s> and not with <%s>", root.name, rootNames[0])
	}

	if err := s.children(root, child); err != nil {
		return err
	}
	if extra, err := s.root(); err == nil {
		return extra.errorf("it follows the end of <%.40s>; keep one network to a file", root.name)
	}

	return nil
}

// content reads to the end of e and returns its own text. Each call of child
// must read to the end of the element that it is given.
func (s *scanner) content(e element, child func(element) error) (string, error) {
	s.depth++
	if s.depth > maxDepth {
		return "", e.errorf("elements are nested more than %d deep", maxDepth)
	}

	var content []byte
	for {
		token, err := s.next()
		switch t := token.(type) {
		case element:
			err = child(t)
		case xml.CharData:
			if len(content) > 0 || len(bytes.TrimSpace(t)) > 0 {
				content = append(content, t...)
			}
		case xml.EndElement:
			if !strings.EqualFold(t.Name.Local, e.name) {
				return "", e.errorf("it is still open at </%.40s> on line %d", t.Name.Local, s.line())
			}
			s.depth--
			return string(bytes.TrimSpace(content)), nil
		}
		if err != nil {
			return "", err
		}
	}
}

func (s *scanner) children(e element, child func(element) error) error {
	_, err := s.content(e, child)
	return err
}

// text reads an element that may hold no others.
func (s *scanner) text(e element) (string, error) {
	return s.content(e, func(child element) error { return misplaced(child, e) })
}

func (s *scanner) skip(e element) error { return s.children(e, s.skip) }

func misplaced(child, parent element) error {
	return child.errorf("gama-local has no such element inside <%.40s>", parent.name)
}

var quotedDecimal = regexp.MustCompile(`["'] *-?\d+[.,]\d+`)

// decimalMark finds out whether a file was typed with decimal commas.
func decimalMark(data []byte) numeral.Mark {
	const sample = 16 << 10 // bytes
	var numbers []string
	for _, m := range quotedDecimal.FindAll(data[:min(len(data), sample)], -1) {
		numbers = append(numbers, string(m[1:]))
	}
	return numeral.FindMark(numbers)
}

// orientation reads the attributes that input and result share.
func orientation(e element) (axes epochs.Axes, anticlockwise bool, err error) {
	axes, err = epochs.ParseAxes(e.attr("axes-xy"))
	if err != nil {
		return "", false, e.errorf("%w", err)
	}

	switch angles := strings.ToLower(e.attr("angles")); angles {
	case "", "left-handed", "right-handed":
		return axes, angles == "right-handed", nil
	default:
		return "", false, e.errorf("angles is %.40q; it must be left-handed or right-handed", angles)
	}
}
