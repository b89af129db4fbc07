package option

import "reflect"

// Over returns top, with each option that it leaves unset taken from base.
// Maps are merged by key. Neither argument is changed.
func (l List[T]) Over(top, base T) T {
	for _, o := range l {
		field := o.field(&top)
		below := o.field(&base)

		switch {
		case field.Kind() == reflect.Map:
			field.Set(mergeMaps(below, field))
		case o.adds:
			field.Set(concat(below, field))
		case isUnset(field):
			field.Set(below)
		}
	}

	return top
}

func isUnset(field reflect.Value) bool {
	if field.Kind() == reflect.Slice || field.Kind() == reflect.Map {
		return field.Len() == 0
	}
	return field.IsZero()
}

// mergeMaps returns a new map, in which the entries of top win.
func mergeMaps(base, top reflect.Value) reflect.Value {
	if base.Len() == 0 && top.IsNil() {
		return top
	}

	merged := reflect.MakeMap(top.Type())
	for _, entries := range []reflect.Value{base, top} {
		for key, value := range entries.Seq2() {
			merged.SetMapIndex(key, value)
		}
	}

	return merged
}

func concat(first, second reflect.Value) reflect.Value {
	joined := reflect.AppendSlice(reflect.Zero(first.Type()), first)
	return reflect.AppendSlice(joined, second)
}
