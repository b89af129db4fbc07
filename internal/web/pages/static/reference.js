// Ticks reference points by a click on the sketch, and rings those that are ticked. The list works without it.

import { nearest, ring } from './targets.js';
import { view } from './view.js';

const boxes = [...document.querySelectorAll('#reference [name=points]')];

function mark() {
  const ticked = boxes.filter((box) => box.checked).map((box) => box.value);
  ring(ticked);
  return ticked;
}

view.addEventListener('click', (event) => {
  const id = nearest(event)?.id;
  const box = boxes.find(({ value }) => value === id);
  if (!box || box.matches(':disabled')) return;
  box.checked = !box.checked;
  document.getElementById('spoken').textContent = `Ticked: ${mark().join(', ') || 'none'}.`;
});

addEventListener('change', mark);
view.addEventListener('settled', mark);
mark();
