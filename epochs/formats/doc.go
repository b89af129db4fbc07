// Package formats reads a survey or an epoch from any file that monitor knows,
// recognising the format by content. It does no file I/O itself.
//
// Start with [Read]. It returns a [File] that holds either observations, which
// package adjust turns into an epoch, or an epoch that was adjusted elsewhere.
// [Options] supply what a file does not say, such as the unit of its angles.
// What the reader assumed or left out is in the findings of the result.
//
// A log or a workbook may hold many epochs. [Split] makes a small file of each
// [Cycle] for Read, and [Resume] goes on with a log that has grown.
//
// To write files, see packages epochfile and gama.
package formats
