// Changes the view without a reload. The server draws it whole from an address,
// so the map, the table and the warnings always come from one answer.

export const view = document.getElementById('view');
const notice = document.getElementById('notice');

let shown = new URL(location); // the address of what is on the page
let wanted = shown; // that of the latest request, on which the next one builds
let request = null;
let dimming = null; // A view that is about to go is dimmed, if the next one is slow to come.

// say puts words, and any further elements, at the foot of the window. With nothing it clears them.
export function say(kind = '', ...content) {
  notice.className = kind;
  notice.replaceChildren(...content);
}

export function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

// change sets parameters; an empty value removes one. A step enters the browser's history.
export function change(parameters, { step = true } = {}) {
  const next = new URL(wanted);
  for (const [name, value] of Object.entries(parameters)) {
    if (value) next.searchParams.set(name, value);
    else next.searchParams.delete(name);
  }
  next.search = next.searchParams.toString().replaceAll('%2C', ',');
  next.hash = '';
  return load(next, step);
}

export const refresh = () => load(wanted, false);

async function load(address, step) {
  request?.abort();
  const mine = (request = new AbortController());
  wanted = address;
  dimming ??= setTimeout(() => view.classList.add('slow'), 300);
  let response, text;
  try {
    response = await fetch(address, { headers: { 'Monitor-Plot-Width': plotWidth() }, signal: mine.signal });
    text = await response.text();
  } catch {
    response = null;
  }
  if (request !== mine) return; // A slow answer must never replace a later one.
  clearTimeout(dimming);
  dimming = null;
  view.classList.remove('slow');
  if (response?.ok) {
    if (address.href !== location.href) history[step ? 'pushState' : 'replaceState'](null, '', address);
    shown = address;
    replace(text);
  } else if (response?.status === 401) {
    location.assign(address); // by way of the sign-in page
  } else {
    wanted = shown;
    if (shown.search !== location.search) history.replaceState(null, '', shown);
    for (const form of view.querySelectorAll('form')) form.reset();
    const reason = response?.headers.get('Content-Type')?.startsWith('text/plain') ? text : 'The server does not answer.';
    say('failed', element('b', {}, 'The view has not changed. '), reason, ' ', element('button', { onclick: () => say() }, 'Close'));
  }
  view.dispatchEvent(new CustomEvent('settled'));
}

// A table that is wider than a phone keeps its place sideways.
let scrolled = 0;
view.addEventListener('scroll', ({ target }) => target.querySelector(':scope > .points') && (scrolled = target.scrollLeft), { capture: true });

// patch gives an element the children of another. It keeps those that it can, which spares the browser much of its layout.
function patch(old, fresh) {
  const had = [...old.childNodes];
  const wants = [...fresh.childNodes];
  for (const surplus of had.slice(wants.length)) surplus.remove();
  wants.forEach((want, n) => {
    const have = had[n];
    if (!have) old.append(want);
    else if (have.nodeName !== want.nodeName || have.id !== want.id || want.nodeName === 'SCRIPT') have.replaceWith(want);
    else if (have.nodeType === Node.ELEMENT_NODE) {
      for (const name of have.getAttributeNames()) if (!want.hasAttribute(name)) have.removeAttribute(name);
      for (const name of want.getAttributeNames()) {
        if (have.getAttribute(name) !== want.getAttribute(name)) have.setAttribute(name, want.getAttribute(name));
      }
      patch(have, want);
    } else if (have.data !== want.data) have.data = want.data;
  });
}

function replace(markup) {
  const { id, href } = view.contains(document.activeElement) ? document.activeElement : {};
  const opened = [...view.querySelectorAll('details[id][open]')].map((details) => details.id);
  patch(view, element('template', { innerHTML: markup }).content);
  for (const form of view.querySelectorAll('form')) form.reset();
  for (const name of opened) document.getElementById(name)?.setAttribute('open', '');
  if (scrolled) view.querySelector('.points')?.parentElement.scrollTo(scrolled, 0);
  const focused = id ? document.getElementById(id) : href && [...view.querySelectorAll('a')].find((link) => link.href === href);
  focused?.focus({ preventScroll: true });
  say();
  const news = [...view.querySelectorAll('.finding, #datum')].map((part) => part.textContent).join(' ');
  const spoken = document.getElementById('spoken');
  if (spoken.textContent !== news) spoken.textContent = news;
}

// difference is what a link or a form changes. Applying no more keeps a request that is under way.
function difference(parameters) {
  const changes = {};
  for (const name of new Set([...parameters.keys(), ...shown.searchParams.keys()])) {
    const value = parameters.get(name) ?? '';
    if (value !== shown.searchParams.getAll(name).join(',')) changes[name] = value;
  }
  return changes;
}

view.addEventListener('click', async (event) => {
  const link = event.target.closest('a[data-view]');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  const parameters = new URL(link.href).searchParams;
  const changes = difference(parameters);
  // It also sets the parameters that it names, even where they are those of the view that is shown.
  for (const name of link.dataset.view.split(' ').filter(Boolean)) changes[name] = parameters.get(name);
  await change(changes);
  if (link.closest('.pager')) view.querySelector('.pager')?.parentElement.scrollIntoView();
});

view.addEventListener('submit', (event) => {
  if (!event.target.matches('[data-view]')) return;
  event.preventDefault();
  const changes = difference(new URLSearchParams(new FormData(event.target)));
  if (changes.fixed) changes.datum = '';
  change(changes);
});

view.addEventListener('change', ({ target }) => {
  if (target.matches('form[data-view] select')) change({ [target.name]: target.value });
});

addEventListener('popstate', () => {
  if (location.search !== wanted.search) load(new URL(location), false);
});

const plots = () => view.querySelector('.plots[data-width]');
const plotWidth = () => Math.round(plots()?.clientWidth ?? view.clientWidth);

// Plots are drawn for the width that they have, so that their text keeps its size.
function fit() {
  const drawn = plots()?.dataset.width;
  if (drawn && Math.abs(Math.max(plotWidth(), 280) / drawn - 1) > 0.03) refresh();
}

let resizing;
addEventListener('resize', () => {
  clearTimeout(resizing);
  resizing = setTimeout(fit, 200);
});
fit();

// A page that is left open on a wall must not go on showing yesterday's state.
let renewal;
function renew() {
  const seconds = view.querySelector('[data-refresh]')?.dataset.refresh;
  clearTimeout(renewal);
  if (seconds) renewal = setTimeout(refresh, 1000 * seconds);
}
view.addEventListener('settled', renew);
renew();
