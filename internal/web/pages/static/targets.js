// Finds the points of a plot, rings some of them, and names the one under the pointer.

import { element, view } from './view.js';

const places = new WeakMap();
const tip = document.body.appendChild(element('div', { className: 'tip', hidden: true }));

function pointsOf(plot) {
  const data = plot.querySelector('script');
  if (!places.has(data)) places.set(data, JSON.parse(data.text) ?? []);
  return places.get(data);
}

const drawingOf = (plot) => plot.querySelector('.world') ?? plot.querySelector('svg');

// nearest finds the point at an event. In a profile a point's whole column counts.
export function nearest(event) {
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

// ring marks the points of these names in every plot, and no others.
export function ring(names) {
  const wanted = new Set(names);
  for (const old of view.querySelectorAll('.picked')) old.remove();
  for (const plot of view.querySelectorAll('.pickable')) {
    for (const point of pointsOf(plot).filter(({ id }) => wanted.has(id))) {
      const circle = document.createElementNS('http://www.w3.org/2000/svg', 'circle');
      for (const [name, value] of Object.entries({ class: 'picked', cx: point.x, cy: point.y, r: 12 })) circle.setAttribute(name, value);
      drawingOf(plot).append(circle);
    }
  }
}

view.addEventListener('pointermove', (event) => {
  const point = event.buttons || event.pointerType === 'touch' ? null : nearest(event);
  tip.hidden = !point;
  if (!point) return;
  tip.replaceChildren(element('b', {}, point.id), ' ', point.summary ?? '');
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${event.clientY + 18}px`;
});

view.addEventListener('pointerleave', () => (tip.hidden = true));

view.addEventListener('settled', () => (tip.hidden = true)); // Its figures were those of the view before.
