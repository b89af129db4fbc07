package levelling

// Forest is a union-find structure that knows each member's height above its root.
type Forest[K comparable] struct {
	links map[K]heightLink[K]
}

type heightLink[K comparable] struct {
	parent K
	above  float64
}

// Find returns the root of a member, and its height above that.
func (f *Forest[K]) Find(k K) (root K, above float64) {
	link, ok := f.links[k]
	if !ok {
		return k, 0
	}
	root, above = f.Find(link.parent)
	f.links[k] = heightLink[K]{root, above + link.above}
	return root, above + link.above
}

// Join records that to lies rise above from, unless they are connected already.
func (f *Forest[K]) Join(from, to K, rise float64) {
	if f.links == nil {
		f.links = map[K]heightLink[K]{}
	}
	fromRoot, fromAbove := f.Find(from)
	toRoot, toAbove := f.Find(to)
	if fromRoot != toRoot {
		f.links[toRoot] = heightLink[K]{fromRoot, fromAbove + rise - toAbove}
	}
}
