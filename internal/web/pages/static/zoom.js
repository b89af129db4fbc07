// A drag across the plot of a series shows that time. The server draws it, from the address.

import { change, view } from './view.js';

const leastDrag = 8; // pixels; anything shorter is a click

let drag = null;

// placeOf returns the pointer's x in the drawing, kept within the frame.
function placeOf(event, svg, frame) {
  const { x } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  return Math.min(Math.max(x, frame.x), frame.x + frame.width);
}

function timeAt(x, { since, until, left, right }) {
  const time = Number(since) + ((until - since) * (x - left)) / (right - left);
  return new Date(time).toISOString().replace(/\.\d+Z$/, 'Z');
}

function endDrag() {
  drag?.shade.remove();
  drag = null;
}

view.addEventListener('pointerdown', (event) => {
  const plot = event.target.closest('#over-time');
  if (!plot || event.button !== 0 || drag) return;

  const svg = plot.querySelector('svg');
  const frame = svg.querySelector('.frame').getBBox();
  const shade = document.createElementNS(svg.namespaceURI, 'rect');
  shade.setAttribute('class', 'chosen-time');
  shade.setAttribute('height', '100%');
  svg.append(shade);

  const start = placeOf(event, svg, frame);
  drag = { svg, frame, shade, start, end: start, scale: { ...plot.dataset } };
  plot.setPointerCapture(event.pointerId);
});

addEventListener('pointermove', (event) => {
  if (!drag) return;

  drag.end = placeOf(event, drag.svg, drag.frame);
  drag.shade.setAttribute('x', Math.min(drag.start, drag.end));
  drag.shade.setAttribute('width', Math.abs(drag.end - drag.start));
});

addEventListener('pointerup', () => {
  if (!drag) return;

  const { start, end, scale } = drag;
  endDrag();
  if (Math.abs(end - start) >= leastDrag) {
    change({ since: timeAt(Math.min(start, end), scale), until: timeAt(Math.max(start, end), scale), page: '' });
  }
});

addEventListener('pointercancel', endDrag);
addEventListener('keydown', ({ key }) => key === 'Escape' && endDrag());
