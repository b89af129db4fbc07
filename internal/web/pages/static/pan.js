// Pans and zooms the map. The drawing is moved at once, and drawn afresh by the server when the gesture rests.

import { change, view } from './view.js';

let aim = null; // the view that is wanted, while it differs from the one drawn
let resting = null;
const pointers = new Map();
let dragged = false;

const map = () => document.getElementById('map');

// drawn gives the map's centre and width in metres, and its size in pixels.
function drawn() {
  const { east, north, across } = map().dataset;
  const field = map().querySelector('.field');
  return { east: +east, north: +north, across: +across, width: field.width.baseVal.value, height: field.height.baseVal.value };
}

// fromCentre gives an event's place in the drawing's pixels, from the centre of the map.
function fromCentre({ clientX, clientY }) {
  const { left, top, width } = map().getBoundingClientRect();
  const size = drawn();
  const scale = size.width / width;
  return { x: (clientX - left) * scale - size.width / 2, y: (clientY - top) * scale - size.height / 2 };
}

// move takes the ground at one place to another, and enlarges it there by a factor.
function move(factor, from = { x: 0, y: 0 }, to = from) {
  const { east, north, across, width } = aim ?? drawn();
  const after = Math.max(across / factor, 0.1);
  aim = {
    east: east + (from.x * across - to.x * after) / width,
    north: north - (from.y * across - to.y * after) / width,
    across: after,
    width,
  };
  preview();
}

function preview() {
  const { east, north, across, width, height } = drawn();
  const to = aim ?? { east, north, across };
  const x = width / 2 + ((east - to.east) * width) / to.across;
  const y = height / 2 - ((north - to.north) * width) / to.across;
  map().querySelector('.world').setAttribute('transform', `translate(${x} ${y}) scale(${across / to.across}) translate(${-width / 2} ${-height / 2})`);
  map().classList.toggle('moving', aim !== null);
}

function redraw(wait = 0) {
  clearTimeout(resting);
  resting = setTimeout(() => {
    resting = null;
    if (aim === null) return;
    const decimals = Math.max(0, 4 - Math.floor(Math.log10(aim.across)));
    change({ map: [aim.east, aim.north, aim.across].map((metres) => metres.toFixed(decimals)).join(',') }, { step: false });
  }, wait);
}

view.addEventListener('settled', () => {
  if (resting === null && pointers.size === 0) aim = null;
  if (map()) preview();
});

view.addEventListener('pointerdown', (event) => {
  if (pointers.size === 0) dragged = false;
  if (event.button === 0 && event.target.closest('#map')) pointers.set(event.pointerId, fromCentre(event));
});

view.addEventListener('pointermove', (event) => {
  const from = pointers.get(event.pointerId);
  if (!from) return;
  const to = fromCentre(event);
  if (!dragged && Math.hypot(to.x - from.x, to.y - from.y) < 5) return;
  dragged = true;
  view.setPointerCapture(event.pointerId); // The map itself may be replaced meanwhile.
  const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
  const apart = ({ x, y }) => Math.max(Math.hypot(x - other.x, y - other.y), 1);
  const between = ({ x, y }) => ({ x: (x + other.x) / 2, y: (y + other.y) / 2 });
  if (other) move(apart(to) / apart(from), between(from), between(to));
  else move(1, from, to);
  pointers.set(event.pointerId, to);
});

addEventListener('pointerup', ({ pointerId }) => {
  if (pointers.delete(pointerId) && pointers.size === 0 && dragged) redraw();
});

// The browser has taken the gesture, to scroll the page.
addEventListener('pointercancel', ({ pointerId }) => {
  if (!pointers.delete(pointerId)) return;
  aim = null;
  preview();
});

view.addEventListener('click', (event) => {
  if (dragged && event.detail > 0) event.stopPropagation(); // The end of a drag picks no point.
  const zoom = event.target.closest('[data-zoom]')?.dataset.zoom;
  if (!zoom) return;
  move(+zoom);
  redraw();
}, { capture: true });

// The wheel scrolls the page, unless the map has been clicked or Ctrl is held, as a pinch on a touchpad does.
view.addEventListener('wheel', (event) => {
  if (!event.target.closest('#map') || !(event.ctrlKey || event.metaKey || document.activeElement === map())) return;
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
  move(2 ** (-Math.max(-150, Math.min(pixels, 150)) / 300), fromCentre(event));
  redraw(150);
}, { passive: false });

const keys = {
  ArrowLeft: [1, 80, 0], ArrowRight: [1, -80, 0], ArrowUp: [1, 0, 80], ArrowDown: [1, 0, -80],
  '+': [2, 0, 0], '=': [2, 0, 0], '-': [0.5, 0, 0],
};

view.addEventListener('keydown', (event) => {
  if (event.target !== map() || !keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  const [factor, x, y] = keys[event.key];
  move(factor, { x: 0, y: 0 }, { x, y });
  redraw(100);
});
