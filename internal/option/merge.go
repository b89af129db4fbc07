package option

import "reflect"

// Keys is a set of options' keys. A struct that has a field "Given Keys" learns
// in it which options a flag or a parameter has set, since a zero cannot tell.
type Keys map[string]bool

// givenKeys returns the field Given of the struct that target points to, or nil.
func givenKeys(target any) *Keys {
	field := reflect.ValueOf(target).Elem().FieldByName("Given")
	if !field.IsValid() {
		return nil
	}
	return field.Addr().Interface().(*Keys)
}

func (o Option) markGiven(target any) {
	given := givenKeys(target)
	if given == nil {
		return
	}

	if *given == nil {
		*given = Keys{}
	}
	(*given)[o.Key] = true
}

// Over returns top, with each option that it leaves unset taken from base. Maps
// are merged by key. An option that was given as zero or empty stays so: see [Keys].
// Neither argument is changed.
func (l List[T]) Over(top, base T) T {
	given := givenKeys(&top)
	for _, o := range l {
		field := o.field(&top)
		below := o.field(&base)

		switch {
		case isZero(field) && given != nil && (*given)[o.Key]:
			continue
		case field.Kind() == reflect.Map:
			field.Set(mergeMaps(below, field))
		case o.adds:
			field.Set(concat(below, field))
		case isZero(field):
			field.Set(below)
		}
	}

	return top
}

func isZero(field reflect.Value) bool {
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
