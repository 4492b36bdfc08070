// The address picks the page. This unpacks those that are compressed, and mends outdated links.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
let packed = new Map();

async function unpack(text) {
  if (!text) return;
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  packed = new Map(Object.entries(await new Response(stream).json()));
}
const unpacked = unpack(byId("packed").textContent);

// A packed page is markup that was escaped as any other was.
function pageOf(id) {
  if (byId(id) || !packed.has(id)) return byId(id);
  const holder = document.createElement("template");
  holder.innerHTML = packed.get(id);
  return holder.content.firstElementChild;
}

// A link to an event at a time leads to its occurrence then, though a refit has moved the start.
function anchorFor(id) {
  const [, event, ...parts] = id.match(/^event-(\d+)-at-(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)$/) ?? [];
  if (!event || packed.has(id)) return id;
  const time = Date.UTC(parts[0], parts[1] - 1, ...parts.slice(2)) / 1000;
  const distance = (each) => Math.max(each.start - time, time - each.end + 1, 0);
  const near = data.occurrences.filter((each) => each.event === +event && distance(each) <= 600);
  return near.sort((one, other) => distance(one) - distance(other))[0]?.anchor ?? `event-${event}`;
}

async function openPage() {
  const id = location.hash.slice(1);
  byId("missing").hidden = true;
  if (id && !byId(id)) {
    await unpacked;
    const page = pageOf(anchorFor(id));
    byId("missing").hidden = Boolean(page);
    if (page && id === location.hash.slice(1)) {
      if (!page.isConnected) document.querySelector("main").append(page);
      location.replace(`#${page.id}`);
    }
  }
  const view = byId(location.hash.slice(1))?.closest(".view")?.id ?? "incidents";
  const tab = view.replace(/^incident-.*/, "incidents").replace(/^family-.*/, "families").replace(/^event-.*/, "events");
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${tab}` ? "page" : null;
  }
}

addEventListener("hashchange", openPage);
openPage();
