// The list of incidents and its filter. This runs before the charting library has loaded.
"use strict";

const DAY = 86400;
const PAGE = matchMedia("(max-width: 60rem)").matches ? 6 : 8;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const form = byId("filter");
const fields = form.elements;
const rows = new Map([...byId("list").children].map((row) => [row.firstChild.hash.slice(1), row]));
const incidents = data.occurrences.filter((each) => rows.has(each.anchor));
const orders = {
  strength: () => 0, // they come in this order
  latest: (one, other) => other.start - one.start,
  earliest: (one, other) => one.start - other.start,
};
let room = PAGE;

const stamp = (seconds) => new Date(seconds * 1000).toISOString().slice(0, 19);
const timeIn = (field, unset) => (field.value ? Date.parse(`${field.value}Z`) / 1000 : unset);

function textOf(occurrence) {
  const parts = [occurrence.anchor, `event-${occurrence.event}`].map((id) =>
    [...(byId(id)?.querySelectorAll("h1, h1 + p, .raw") ?? [])].map((part) => part.textContent),
  );
  return [rows.get(occurrence.anchor)?.textContent, parts].join("\n").toLowerCase();
}

// A whole name picks one source, so that "leaf1" leaves out "leaf10"; less than that picks several.
function sourceTest() {
  const wanted = fields.source.value.trim().toLowerCase();
  if (!wanted) return () => true;
  const names = data.sources.map((name) => name.toLowerCase());
  const whole = names.includes(wanted);
  return (occurrence) =>
    occurrence.sources.some((at) => (whole ? names[at] === wanted : names[at].includes(wanted)));
}

function matching(occurrences) {
  const words = fields.text.value.toLowerCase().split(/\s+/).filter(Boolean);
  const hasWords = (each) => words.every((word) => (each.text ??= textOf(each)).includes(word));
  return occurrences.filter(sourceTest()).filter(hasWords);
}

function showList() {
  const [from, to] = [timeIn(fields.from, -Infinity), timeIn(fields.to, Infinity)];
  const found = matching(incidents).filter((each) => each.end > from && each.start < to);
  const fitting = found.length > room * 1.5 ? room : found.length; // no button for a mere few
  const shown = found.sort(orders[fields.order.value]).slice(0, fitting);
  byId("list").replaceChildren(...shown.map((each) => rows.get(each.anchor)));
  byId("list").hidden = !shown.length;
  byId("more").hidden = shown.length === found.length;
  byId("more").textContent = `Show more (${found.length - shown.length} left)`;
  byId("count").textContent =
    found.length < incidents.length ? `${found.length} of ${incidents.length} match the filter.` : "";
}

function setPeriod(from, to) {
  fields.from.value = from ? stamp(from).slice(0, 16) : "";
  fields.to.value = to ? stamp(to + 59).slice(0, 16) : "";
  form.classList.add("unfolded");
}

function markView() {
  const id = byId(location.hash.slice(1))?.closest(".view")?.id ?? "incidents";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${id}` ? "page" : null;
  }
}

const refilter = () => form.dispatchEvent(new Event("input", { bubbles: true }));
form.addEventListener("input", () => {
  room = PAGE;
  showList();
});
form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("reset", () => setTimeout(refilter)); // the fields are emptied afterwards
byId("unfold-filter").addEventListener("click", () => form.classList.add("unfolded"));
byId("more").addEventListener("click", () => {
  room *= 4;
  showList();
});
byId("last-day")?.addEventListener("click", () => {
  setPeriod(data.end - DAY);
  refilter();
});
addEventListener("hashchange", markView);

byId("sources").append(...data.sources.map((name) => new Option(name)));
document.body.classList.add("scripted");
markView();
showList();
