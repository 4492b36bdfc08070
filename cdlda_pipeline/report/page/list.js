// The list of incidents and its filter. This runs before the charting library has loaded.
"use strict";

const DAY = 86400;
const SIGNS = { amp: "&", lt: "<", gt: ">", nbsp: " ", quot: '"', "#34": '"', "#39": "'", "#x27": "'" };
const PAGE = matchMedia("(max-width: 60rem)").matches ? 10 : 40;
const form = byId("filter");
const fields = form.elements;
const rows = new Map([...byId("list").children].map((row) => [row.firstChild.hash.slice(1), row]));
const incidents = data.occurrences.filter((each) => rows.has(each.anchor));
const orders = {
  open: (one, other) => other.open - one.open || other.start - one.start,
  strength: () => 0, // they come in this order
  latest: (one, other) => other.start - one.start,
  earliest: (one, other) => one.start - other.start,
};
let room = PAGE;

const stamp = (seconds) => new Date(seconds * 1000).toISOString().slice(0, 19);
const timeIn = (field, unset) => (field.value ? Date.parse(`${field.value}Z`) / 1000 : unset);

// The title, the note and the raw lines. Parsing thousands of packed pages would take seconds.
function textOf({ anchor }) {
  const markup = packed.get(anchor) ?? byId(anchor)?.innerHTML ?? "";
  const parts = [...markup.matchAll(/(?:class="raw"|<h1|<\/h1>\s*<p)>([^<]*)/g)].map((found) => found[1]);
  const text = parts.join("\n").replace(/&(#?\w+);/g, (whole, name) => SIGNS[name] ?? whole);
  return `${rows.get(anchor)?.textContent ?? ""}\n${text}`.toLowerCase();
}

// A whole name picks one source, so that "leaf1" leaves out "leaf10"; less than that picks several.
function nameTest(field) {
  const wanted = field.value.trim().toLowerCase();
  const whole = data.sources.some((name) => name.toLowerCase() === wanted);
  return (name = "") => (whole ? name.toLowerCase() === wanted : name.toLowerCase().includes(wanted));
}

function matching(occurrences) {
  const words = fields.text.value.toLowerCase().split(/\s+/).filter(Boolean);
  const [isSource, isRoot] = [fields.source, fields.root].map(nameTest);
  const tests = {
    family: (each) => each.family === +fields.family.value,
    state: (each) => each.open === (fields.state.value === "open"),
    root: (each) => [data.sources[each.root], `${data.sources[each.root]} ${each.object}`].some(isRoot),
    source: (each) => [each.root, ...each.sources].some((at) => isSource(data.sources[at])),
    text: (each) => words.every((word) => (each.text ??= textOf(each)).includes(word)),
  };
  const asked = Object.keys(tests).filter((name) => fields[name].value);
  return occurrences.filter((each) => asked.every((name) => tests[name](each)));
}

function showList() {
  const [from, to] = [timeIn(fields.from, -Infinity), timeIn(fields.to, Infinity)];
  const found = matching(incidents).filter((each) => each.end > from && each.start < to);
  const fitting = found.length > room * 1.5 ? room : found.length; // no button for a mere few
  const shown = found.sort(orders[fields.order.value]).slice(0, fitting);
  byId("list").replaceChildren(...shown.map((each) => rows.get(each.anchor)));
  byId("list").hidden = !shown.length;
  byId("more").hidden = shown.length === found.length;
  byId("more").textContent = `Show more (${(found.length - shown.length).toLocaleString("en")} left)`;
  byId("count").textContent =
    found.length < incidents.length ? `${found.length} of ${incidents.length} match the filter.` : "";
}

function setPeriod(from, to) {
  fields.from.value = from ? stamp(from).slice(0, 16) : "";
  fields.to.value = to ? stamp(to + 59).slice(0, 16) : "";
  form.classList.add("unfolded");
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
// A link with `data-family` or `data-root` leads to the list, filtered by that alone.
addEventListener("click", ({ target }) => {
  const wanted = target.closest("a[data-family], a[data-root]")?.dataset;
  if (!wanted) return;
  form.reset();
  for (const name in wanted) fields[name].value = wanted[name];
  form.classList.add("unfolded");
  refilter();
});
unpacked.then(() => {
  if (!packed.size) return;
  for (const each of data.occurrences) delete each.text; // it lacked the packed lines
  if (fields.text.value) refilter();
});

const distinct = (name) => [...new Set(incidents.map((each) => each[name]))].sort((a, b) => a - b);
byId("sources").append(...data.sources.map((name) => new Option(name)));
byId("roots").append(...distinct("root").map((at) => new Option(data.sources[at])));
fields.family.append(...distinct("family").map((id) => new Option(`${id}: ${data.families[id]}`, id)));
document.body.classList.add("scripted");
showList();
