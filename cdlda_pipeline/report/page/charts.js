// The three charts. Each is drawn when its view is open, since a hidden one has no width.
"use strict";

const MOST_LANES = 12;
const LANE_PIXELS = 36;
const VOLUME_PIXELS = 100;
const VOLUME_STEPS = 400;
const UNITS = { day: DAY, hour: 3600, minute: 60, second: 1 };
const ROUND_SECONDS = [1, 10, 30, 60, 300, 900, 1800, 3600, 3 * 3600, 6 * 3600, DAY, 7 * DAY];
const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
const clip = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const spoken = (seconds) => stamp(seconds).replace("T", " ");
const secondsOf = (plotted) =>
  Date.parse(plotted.includes(" ") ? `${plotted.replace(" ", "T")}Z` : plotted) / 1000;

// Background has no occurrences: it is always on.
const steady = Object.entries(data.steady).map(([event, label]) => ({
  label,
  anchor: `event-${event}`,
  start: data.start,
  end: data.end,
  sources: [],
}));

const labelOf = (each) => each.label ?? data.families[each.family];

// Plotly reads tags and entities in any text that it is given.
const inert = (text) => text.replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function axis(more) {
  return { gridcolor: colour("rule"), linecolor: colour("rule"), zeroline: false, ...more };
}

function plot(chart, traces, layout) {
  const look = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 11, color: colour("soft") },
    paper_bgcolor: colour("card"),
    plot_bgcolor: colour("card"),
    hoverlabel: { bgcolor: colour("card"), bordercolor: colour("quiet"), font: { color: colour("ink") } },
    hovermode: "closest",
    showlegend: false,
    width: chart.clientWidth,
  };
  const config = { displayModeBar: false, showTips: false, doubleClick: "autosize" };
  Plotly.react(chart, traces, { ...look, ...layout }, config);
}

// A lane for each family, strongest first. Those for which there is no room share the last one.
function lanesOf(occurrences) {
  const lanes = new Map();
  for (const each of occurrences) {
    const key = each.family ?? each.anchor;
    if (!lanes.has(key)) lanes.set(key, { label: labelOf(each), members: [] });
    lanes.get(key).members.push(each);
  }
  const all = [...lanes.values()];
  if (all.length <= MOST_LANES) return all;
  const rest = all.splice(MOST_LANES - 1);
  const members = rest.flatMap((lane) => lane.members);
  return [...all, { label: `${rest.length} others`, members, shared: true }];
}

function laneTrace(lanes) {
  const marks = lanes.flatMap(({ members, shared }, lane) =>
    members.map((each) => ({ ...each, lane, shared })),
  );
  const [quiet, first, again] = ["quiet", "new", "incident"].map(colour);
  const colours = marks.map((each) =>
    each.shared || !rows.has(each.anchor) ? quiet : each.new || each.open ? first : again,
  );
  return {
    type: "bar",
    orientation: "h",
    yaxis: "y2",
    y: marks.map((each) => each.lane + 0.72),
    base: marks.map((each) => stamp(each.start)),
    x: marks.map((each) => (each.end - each.start) * 1000),
    width: 0.26,
    // The outline keeps a short occurrence visible.
    marker: { color: colours, line: { color: colours, width: marks.map((each) => (each.shared ? 1 : 3)) } },
    customdata: marks.map((each) => each.anchor),
    hoverinfo: "text",
    hovertext: marks.map(
      (each) => `${inert(clip(labelOf(each), 60))}<br>${spoken(each.start)}`,
    ),
  };
}

// The volume in steps that suit the zoom: as fine as it was embedded, but some pixels wide.
function volumeIn([from, to]) {
  const { start, step, messages } = data.volume;
  const least = (to - from) / VOLUME_STEPS;
  const size = ROUND_SECONDS.find((each) => each >= least && each % step === 0) ?? step;
  const first = Math.floor(Math.max(from, start) / size) * size;
  const sums = Array(Math.max(Math.ceil((Math.min(to, data.end) - first) / size), 0) + 1).fill(0);
  messages.forEach((count, at) => {
    const place = Math.floor((start + at * step - first) / size);
    if (place in sums) sums[place] += count;
  });
  const [unit, seconds] = Object.entries(UNITS).find(([, each]) => size % each === 0);
  return { first, size, sums, name: size === seconds ? unit : `${size / seconds} ${unit}s` };
}

function volumeTrace(volume) {
  return {
    x0: stamp(volume.first),
    dx: volume.size * 1000,
    y: volume.sums,
    mode: "lines",
    line: { shape: "hv", width: 1, color: colour("quiet") },
    fill: "tozeroy",
    hovertemplate: "%{y:,} messages<br>%{x|%Y-%m-%d %H:%M}<extra></extra>",
  };
}

// A label ends with its sources, so one that is too long loses its middle.
function fitted(text, pixels) {
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `12px ${getComputedStyle(document.body).fontFamily}`;
  const letters = Math.floor((text.length * pixels) / ruler.measureText(text).width);
  if (!(letters < text.length)) return text;
  const tail = Math.floor(letters * 0.42);
  const start = text.slice(0, letters - tail - 6);
  const end = text.slice(-tail).replace(/^\S* /, "");
  return `${start}…${end}`.replace(/ ?…[… ]*/g, " … ");
}

function caption(text, place) {
  return { text: inert(text), xref: "paper", x: 0, xanchor: "left", showarrow: false, ...place };
}

function drawTimeline(chart) {
  const period = [timeIn(fields.from, data.start), timeIn(fields.to, data.end)];
  const found = matching([...data.occurrences, ...steady]).filter((each) => each.end > period[0] && each.start < period[1]);
  const lanes = lanesOf(found.filter((each) => rows.has(each.anchor)));
  if (byId("routine").checked) lanes.push(...lanesOf(found.filter((each) => !rows.has(each.anchor))));
  const height = VOLUME_PIXELS + 24 + LANE_PIXELS * lanes.length;
  const names = lanes.map((lane) => fitted(lane.label, chart.clientWidth - 60));
  const font = { color: colour("ink"), size: 12 };
  const volume = volumeIn(period);
  const slack = (period[1] - period[0]) / 200;
  plot(chart, [volumeTrace(volume), laneTrace(lanes)], {
    height: height + 52,
    margin: { l: 42, r: 16, t: 8, b: 44 },
    xaxis: axis({ type: "date", range: [period[0] - slack, period[1] + slack].map(stamp), showgrid: false }),
    yaxis: axis({ domain: [0, VOLUME_PIXELS / height], fixedrange: true, rangemode: "tozero", nticks: 4 }),
    yaxis2: axis({
      domain: [Math.min((VOLUME_PIXELS + 24) / height, 0.99), 1],
      range: [lanes.length || 1, 0],
      tick0: 0.72,
      dtick: 1,
      showgrid: lanes.length > 0,
      showticklabels: false,
      fixedrange: true,
    }),
    annotations: [
      ...names.map((name, at) => caption(name, { yref: "y2", y: at + 0.28, font })),
      caption(`Messages per ${volume.name}`, { yref: "y domain", y: 1, yanchor: "bottom" }),
    ],
  });
  chart.removeAllListeners();
  chart.on("plotly_click", ({ points }) => points[0].customdata && (location.hash = points[0].customdata));
  chart.on("plotly_relayout", (change) => {
    const ends = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
    setPeriod(...ends.map((end) => end && secondsOf(end)));
    setTimeout(refilter); // plotly has to finish this zoom before it draws again
  });
}

function drawActivity(chart) {
  const { types, start, step, columns, cells, boundaries } = data.activity;
  const strengths = types.map(() => Array(columns).fill(null));
  const hints = types.map(() => Array(columns).fill(""));
  const names = types.map((name) => inert(clip(name, 110)));
  for (const [row, column, messages] of cells) {
    strengths[row][column] = Math.log10(messages);
    hints[row][column] = `${names[row]}<br>${messages} from ${spoken(start + column * step)}`;
  }
  const picture = {
    type: "heatmap",
    z: strengths,
    x0: stamp(start + step / 2),
    dx: step * 1000,
    colorscale: [[0, colour("faint")], [1, colour("deep")]],
    showscale: false,
    hovertext: hints,
    hoverinfo: "text",
    hoverongaps: false,
  };
  const lines = {
    x: boundaries.flatMap((time) => [stamp(time), stamp(time), null]),
    y: boundaries.flatMap(() => [-0.5, types.length - 0.5, null]),
    mode: "lines",
    line: { width: 1, color: colour("quiet") },
    opacity: 0.5,
    hoverinfo: "skip",
  };
  plot(chart, [picture, lines], {
    height: Math.max(420, innerHeight - 240),
    margin: { l: 52, r: 16, t: 16, b: 44 },
    xaxis: axis({ type: "date", showgrid: false }),
    yaxis: axis({ title: { text: "Message type" }, range: [-1, types.length], showgrid: false }),
  });
}

function drawLikelihood(chart, scores) {
  const column = (name) => scores.map((score) => score[name]);
  const chosen = scores.filter((score) => score.selected);
  const arrow = { text: "chosen", ax: 0, ay: 36, arrowcolor: colour("soft") };
  const curve = {
    x: column("k"),
    y: column("mean"),
    mode: "lines+markers",
    line: { color: colour("incident") },
    hovertemplate: "K = %{x}: %{y:.4f}<extra></extra>",
  };
  plot(chart, [curve], {
    height: 280,
    margin: { l: 64, r: 16, t: 16, b: 44 },
    xaxis: axis({ title: { text: "K" }, dtick: Math.ceil((curve.x.at(-1) - curve.x[0] + 1) / 10), fixedrange: true }),
    yaxis: axis({ title: { text: "Log-likelihood per message" }, fixedrange: true }),
    annotations: chosen.map((score) => ({ x: score.k, y: score.mean, ...arrow })),
  });
}

function drawOpenCharts() {
  const painters = {
    timeline: drawTimeline,
    activity: drawActivity,
    likelihood: (chart) => drawLikelihood(chart, data.likelihood),
    families: (chart) => drawLikelihood(chart, data.family_likelihood),
  };
  for (const [name, draw] of Object.entries(painters)) {
    const chart = byId(`${name}-chart`);
    if (chart?.clientWidth) draw(chart);
  }
}

for (const change of ["hashchange", "resize", "input"]) addEventListener(change, drawOpenCharts);
setTimeout(drawOpenCharts); // after the list has been painted
