// Sorts and filters the report's table in the browser. Without it the page shows everything, unsorted.
const FIRST_ROWS = 500;

// Set before the table is read, so that a browser never lays out tens of thousands of rows unasked.
document.documentElement.className = 'scripted';

addEventListener('DOMContentLoaded', () => {
  const table = document.getElementById('sessions');
  if (!table) return;
  const [filter, more, shown] = ['filter', 'more', 'shown'].map((id) => document.getElementById(id));
  const collator = new Intl.Collator('en', { numeric: true });
  const all = [...table.tBodies[0].rows].map((row) => ({
    row,
    words: [...row.cells]
      .map((cell) => cell.textContent)
      .join('\n')
      .toLowerCase(),
  }));
  let limit = FIRST_ROWS;

  function show() {
    const words = filter.value.toLowerCase().split(/\s+/);
    const matching = all.filter((each) => words.every((word) => each.words.includes(word)));
    const body = document.createElement('tbody');
    body.className = 'ready';
    const old = table.tBodies[0];
    old.replaceChildren();
    for (const { row } of matching.slice(0, limit)) body.append(row);
    old.replaceWith(body);
    more.hidden = matching.length <= limit;
    shown.value = `${body.rows.length} of ${all.length}`;
  }

  function showAll() {
    limit = Infinity;
    show();
  }

  function sortBy(heading) {
    const sign = heading.getAttribute('aria-sort') === 'ascending' ? -1 : 1;
    for (const other of heading.parentElement.cells) other.removeAttribute('aria-sort');
    heading.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');
    const numeric = 'value' in all[0].row.cells[heading.cellIndex].dataset;
    for (const each of all) {
      const cell = each.row.cells[heading.cellIndex];
      each.key = cell.dataset.value ?? cell.textContent;
    }
    // Empty cells come last either way.
    all.sort(
      (a, b) => (a.key === '') - (b.key === '') || sign * (numeric ? a.key - b.key : collator.compare(a.key, b.key)),
    );
    show();
  }

  for (const heading of table.tHead.rows[0].cells) heading.addEventListener('click', () => sortBy(heading));
  filter.addEventListener('input', show);
  more.addEventListener('click', showAll);
  addEventListener('beforeprint', showAll);
  show();
});
