// Fills in the pixels of the two places by clicks on the site plan, and shows them as rings.

const frame = document.getElementById('plan-window');
const picture = frame?.querySelector('img');
const form = document.getElementById('anchors');

let next = 1; // the place that the next click sets

const pixels = (side) => Number(picture.getAttribute(side));
const typed = (name) => parseFloat(form.elements[name].value.replace(',', '.'));

function show() {
  for (const n of [1, 2]) {
    const ring = document.getElementById(`plan-anchor${n}`);
    const left = (100 * typed(`column${n}`)) / pixels('width');
    const top = (100 * typed(`row${n}`)) / pixels('height');
    const known = Number.isFinite(left + top);
    ring.setAttribute('r', known ? 11 : 0);
    if (!known) continue;
    ring.setAttribute('cx', `${left}%`);
    ring.setAttribute('cy', `${top}%`);
  }
  document.getElementById('plan-hint').textContent = `Click the ${next === 1 ? 'first' : 'second'} place on the picture, and say which point lies there.`;
}

function take({ clientX, clientY }) {
  const { left, top, width, height } = picture.getBoundingClientRect();
  form.elements[`column${next}`].value = (((clientX - left) / width) * pixels('width')).toFixed(1);
  form.elements[`row${next}`].value = (((clientY - top) / height) * pixels('height')).toFixed(1);
  next = 3 - next;
  show();
}

// To correct one place, go to its column or row, and click again.
function aim({ target }) {
  const place = target.name?.match(/^(?:column|row)(\d)$/);
  if (place) next = Number(place[1]);
  show();
}

if (form) {
  frame.classList.add('pickable');
  frame.firstElementChild.addEventListener('click', take);
  form.addEventListener('input', show);
  form.addEventListener('focusin', aim);
  show();
}

document.getElementById('plan-enlarge')?.addEventListener('click', ({ target }) => {
  target.ariaPressed = frame.classList.toggle('enlarged');
  frame.scrollTo((frame.scrollWidth - frame.clientWidth) / 2, (frame.scrollHeight - frame.clientHeight) / 2);
});
