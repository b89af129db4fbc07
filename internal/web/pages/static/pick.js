// Picks the fixed pair, from a plot or from the table, and names the point under the pointer.

import { change, element, say, view } from './view.js';

let first = null; // the point that is picked while the second is awaited
const places = new WeakMap();
const tip = document.body.appendChild(element('div', { className: 'tip', hidden: true }));

function pointsOf(plot) {
  const data = plot.querySelector('script');
  if (!places.has(data)) places.set(data, JSON.parse(data.text) ?? []);
  return places.get(data);
}

const drawingOf = (plot) => plot.querySelector('.world') ?? plot.querySelector('svg');

// nearest finds the point at an event. In a profile a point's whole column counts.
function nearest(event) {
  const plot = event.target.closest?.('.pickable');
  if (!plot) return null;
  const drawing = drawingOf(plot);
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(drawing.getScreenCTM().inverse());
  let found = null;
  let least = event.pointerType === 'touch' ? 26 : 16;
  for (const point of pointsOf(plot)) {
    const distance = Math.hypot(point.x - at.x, drawing.matches('.world') ? point.y - at.y : (point.y - at.y) / 40);
    if (distance < least) [found, least] = [point, distance];
  }
  return found;
}

// listed quotes a name as CSV does, so that it may hold a comma.
const listed = (name) => (/[",]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name);

function pick(id) {
  if (first === null || id === first || id === null) {
    first = id === first ? null : id;
    mark();
    if (first === null) say();
    return;
  }
  const fixed = [first, id].map(listed).join(',');
  first = null;
  mark();
  say('', `Fixing ${fixed}…`);
  change({ fixed, datum: '' });
}

function mark() {
  for (const old of view.querySelectorAll('.picked')) old.remove();
  for (const button of view.querySelectorAll('[data-pick]')) button.ariaPressed = button.dataset.pick === first;
  if (first === null) return;
  for (const plot of view.querySelectorAll('.pickable')) {
    const point = pointsOf(plot).find(({ id }) => id === first);
    if (!point) continue;
    const ring = document.createElementNS('http://www.w3.org/2000/svg', 'circle');
    for (const [name, value] of Object.entries({ class: 'picked', cx: point.x, cy: point.y, r: 12 })) ring.setAttribute(name, value);
    drawingOf(plot).append(ring);
  }
  const history = new URL(view.querySelector('[data-series]').dataset.series, location);
  history.searchParams.set('point', first);
  say('', element('b', {}, first), ' is picked. Pick a second point to fix the pair, or ', element('a', { href: history }, 'see its history'), '. ',
    element('button', { onclick: () => pick(null) }, 'Cancel'));
}

view.addEventListener('click', (event) => {
  const id = event.target.closest('[data-pick]')?.dataset.pick ?? nearest(event)?.id;
  if (id !== undefined) pick(id);
});

addEventListener('keydown', ({ key }) => key === 'Escape' && pick(null));

view.addEventListener('pointermove', (event) => {
  const point = event.buttons || event.pointerType === 'touch' ? null : nearest(event);
  tip.hidden = !point;
  if (!point) return;
  tip.replaceChildren(element('b', {}, point.id), ' ', point.summary ?? '');
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${event.clientY + 18}px`;
});

view.addEventListener('pointerleave', () => (tip.hidden = true));

view.addEventListener('settled', () => {
  tip.hidden = true; // Its figures were those of the view before.
  if (first !== null) mark();
});
