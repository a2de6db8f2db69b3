"use strict";
for (const box of document.querySelectorAll(".family .scroll")) box.scrollLeft = (box.scrollWidth - box.clientWidth) / 2;

// Filters the rows. At most `limit` are visible, the most urgent first, so that long lists stay quick.
const list = document.getElementById("items");
if (list) {
  const filter = document.getElementById("filter");
  const search = filter.querySelector("[type=search]");
  const opener = filter.querySelector("button");
  const rest = document.getElementById("rest");
  const more = rest.querySelector("button");
  const step = Number(list.dataset.step);
  const urgency = { mismatch: 0, inconclusive: 1, skipped: 1, corrected: 2, agree: 3 };
  const rows = [...list.querySelectorAll("details")].sort((a, b) => urgency[a.className] - urgency[b.className]);
  const plain = (text) => text.toLowerCase().replace(/[\s_^]/g, "").replaceAll("−", "-");
  const texts = new Map();
  const textOf = (row) => texts.get(row) ?? texts.set(row, plain(row.textContent)).get(row);
  const count = (number) => number.toLocaleString("en");
  let limit = step;
  let visible = [];

  const update = () => {
    const states = filter.querySelector(":checked").value.split(" ");
    const query = plain(search.value);
    const matching = rows.filter(
      (row) => (states[0] === "all" || states.includes(row.className)) && (!query || textOf(row).includes(query)),
    );
    visible = matching.slice(0, limit);
    const shown = new Set(visible);
    const sections = new Set(visible.map((row) => row.parentNode));
    for (const row of rows) if (row.hidden === shown.has(row)) row.hidden = !row.hidden;
    for (const section of list.children) section.hidden = !sections.has(section);
    more.hidden = visible.length === matching.length;
    rest.hidden = visible.length === rows.length;
    rest.firstChild.textContent =
      `Showing ${count(visible.length)} of ${count(rows.length)} items` +
      (matching.length < rows.length ? `; the filter passes ${count(matching.length)}.` : ", those that do not agree first.");
  };

  filter.addEventListener("input", () => {
    limit = step;
    update();
  });
  more.addEventListener("click", () => {
    limit *= 2;
    update();
  });
  opener.addEventListener("click", () => {
    const open = opener.textContent === "Open all";
    for (const row of visible) row.open = open;
    opener.textContent = open ? "Close all" : "Open all";
  });
  let folded = [];
  addEventListener("beforeprint", () => {
    folded = visible.filter((row) => !row.open && row.className !== "agree");
    for (const row of folded) row.open = true;
  });
  addEventListener("afterprint", () => {
    for (const row of folded) row.open = false;
  });
  filter.hidden = false;
  update();
}
