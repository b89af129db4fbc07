// Lets files be dropped on the page, and says that an upload is under way. The form works without it.

import { say } from './view.js';

const form = document.getElementById('upload');
const files = document.getElementById('upload-file');
let sending = false;

// A second click on "Store" would find the files gone, and hide what became of them.
form?.addEventListener('submit', (event) => {
  if (sending) event.preventDefault();
  else say('', event.submitter?.name === 'store' ? 'Adjusting and storing…' : 'Reading the files…');
  sending = true;
});

// The browser's Back button brings the page back as it was left.
addEventListener('pageshow', () => {
  sending = false;
  say();
});

// Files may be dropped anywhere: one that missed the target would make the browser leave the page.
if (files) {
  addEventListener('dragover', (event) => {
    event.preventDefault();
    form.classList.add('over');
  });
  addEventListener('dragleave', () => form.classList.remove('over'));
  addEventListener('drop', (event) => {
    event.preventDefault();
    form.classList.remove('over');
    if (event.dataTransfer.files.length === 0) return;
    files.files = event.dataTransfer.files;
    form.scrollIntoView({ block: 'nearest' });
    form.requestSubmit();
  });
}
