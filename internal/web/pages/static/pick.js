// Picks the fixed pair, from a plot or from the table.

import { nearest, ring } from './targets.js';
import { change, element, say, view } from './view.js';

let first = null; // the point that is picked while the second is awaited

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
  ring([first]);
  for (const button of view.querySelectorAll('[data-pick]')) button.ariaPressed = button.dataset.pick === first;
  if (first === null) return;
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

view.addEventListener('settled', () => first !== null && mark());
