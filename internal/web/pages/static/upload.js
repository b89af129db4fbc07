// Sends survey files to the API, and shows what became of them beside the form.

import { element, refresh } from './view.js';

const form = document.getElementById('upload');
const files = document.getElementById('upload-files');
const outcome = document.getElementById('outcome');
const replace = document.getElementById('upload-replace');
let sending = false;

function fail(heading, reason) {
  outcome.replaceChildren(element('div', { className: 'problem' }, element('h2', {}, heading), element('p', {}, reason)));
}

function succeed({ site, epochs, findings }) {
  const path = `/sites/${encodeURIComponent(site)}`;
  const items = epochs.map(({ source, number, duplicate, quality }) => {
    const rejected = quality?.rejected?.length;
    return element('li', {}, source, duplicate ? ' was already there, as ' : ' is stored as ',
      element('a', { href: `${path}/epochs/${number}` }, `epoch ${number}`), rejected ? `. Observations rejected: ${rejected}.` : '.');
  });
  outcome.replaceChildren(element('ul', { className: 'stored' }, ...items), element('p', {}, element('a', { href: path }, 'See the displacements')));
  outcome.prepend(...box(findings, 'doubt', 'warnings', element('h2', {}, 'Warnings')));
  outcome.append(...box(findings, 'remark', 'remarks', element('h3', {}, 'Routine remarks')));
}

// box lists the findings of one weight, if there are any.
function box(findings, weight, className, heading) {
  const items = findings.filter((finding) => finding.weight === weight).map(({ text }) => element('li', {}, text));
  return items.length > 0 ? [element('div', { className }, heading, element('ul', {}, ...items))] : [];
}

// Only replacing an epoch needs a reason. Disabled fields are hidden, and neither checked nor sent.
function askForReason() {
  if (replace) document.getElementById('upload-reason').disabled = !replace.checked;
}

async function send(event) {
  event.preventDefault();
  if (sending) return;
  const site = document.getElementById('upload-site').value.trim();
  const body = new FormData(form);
  if (!body.get('time').trim()) body.delete('time');
  body.delete('confirm');
  sending = true;
  outcome.replaceChildren(element('p', {}, 'Uploading and adjusting…'));
  try {
    const response = await fetch(`/api/v1/sites/${encodeURIComponent(site)}/epochs`, { method: 'POST', body });
    const answer = await response.json();
    if (response.ok) {
      form.reset();
      askForReason();
      await refresh();
      succeed(answer);
    } else if (response.status < 500) {
      fail('Nothing was stored', response.status === 401 ? 'You are no longer signed in. Reload the page.' : answer.detail);
    } else {
      fail('The upload failed', answer.detail);
    }
  } catch {
    fail('The upload got no answer', 'The files may be too large, or the server down. Try again: a file is never stored twice.');
  }
  sending = false;
  outcome.scrollIntoView({ block: 'nearest' });
}

// Files may be dropped anywhere: one that missed the target would make the browser leave the page.
if (form) {
  form.addEventListener('submit', send);
  form.addEventListener('change', askForReason);
  askForReason();
  addEventListener('dragover', (event) => {
    event.preventDefault();
    form.classList.add('over');
  });
  addEventListener('dragleave', () => form.classList.remove('over'));
  addEventListener('drop', (event) => {
    event.preventDefault();
    form.classList.remove('over');
    if (event.dataTransfer.files.length === 0 || sending) return;
    files.files = event.dataTransfer.files;
    form.scrollIntoView({ block: 'nearest' });
    form.requestSubmit();
  });
}
