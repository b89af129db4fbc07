package gsi

// heightForest is a union-find structure that knows each member's height above its root.
type heightForest[K comparable] struct {
	links map[K]heightLink[K]
}

type heightLink[K comparable] struct {
	parent K
	above  float64
}

func (f *heightForest[K]) find(k K) (root K, above float64) {
	link, ok := f.links[k]
	if !ok {
		return k, 0
	}
	root, above = f.find(link.parent)
	f.links[k] = heightLink[K]{root, above + link.above}
	return root, above + link.above
}

// join records that to lies rise above from, unless they are connected already.
func (f *heightForest[K]) join(from, to K, rise float64) {
	if f.links == nil {
		f.links = map[K]heightLink[K]{}
	}
	fromRoot, fromAbove := f.find(from)
	toRoot, toAbove := f.find(to)
	if fromRoot != toRoot {
		f.links[toRoot] = heightLink[K]{fromRoot, fromAbove + rise - toAbove}
	}
}
