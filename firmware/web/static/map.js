// The plant's map. Places are metres east and south of one origin; `view` turns them into the screen's pixels.
"use strict";
const canvas = document.querySelector("canvas"), pen = canvas.getContext("2d"), urls = canvas.dataset;
const CORNERS = { safety: [[0, -1.3], [1.3, 1], [-1.3, 1]], ungraded: [[-0.85, -0.85], [0.85, -0.85], [0.85, 0.85], [-0.85, 0.85]], electrical: [[0, -1.2], [1.2, 0], [0, 1.2], [-1.2, 0]] };
const TAP_REACH = 26, DETAIL = 7, CLOSEST = 150, PLANT_REACH = 5000; // Pixels; pixels a module; pixels a metre; metres.
const layers = { covered: [], layout: [], tables: [], findings: [] }, fingers = new Map();
let origin, view, travelled = 0, isDue = false;

const toMetres = (lon, lat) => [(lon - origin[0]) * 111320 * Math.cos(origin[1] * Math.PI / 180), (origin[1] - lat) * 111320];
const toScreen = ([x, y]) => [(x - view.x) * view.scale + canvas.clientWidth / 2, (y - view.y) * view.scale + canvas.clientHeight / 2];
const median = numbers => numbers.sort((a, b) => a - b)[numbers.length >> 1];

function shape(degrees) {
  const points = [];
  for (let i = 0; i < degrees.length; i += 2) points.push(toMetres(degrees[i], degrees[i + 1]));
  return { points, reach: Math.max(...points.map(([x, y]) => Math.hypot(x - points[0][0], y - points[0][1]))) };
}

function inView({ points, reach }) {
  const [x, y] = toScreen(points[0]), margin = reach * view.scale + 20;
  return x > -margin && y > -margin && x < canvas.clientWidth + margin && y < canvas.clientHeight + margin;
}

function link(base, [device, id]) {
  const url = new URL(base, location);
  url.searchParams.set("device", device);
  url.searchParams.set("id", id);
  return url;
}

function paint(points, fill, stroke) {
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  pen.closePath();
  pen.fillStyle = fill;
  pen.fill();
  if (stroke) { pen.strokeStyle = stroke; pen.stroke(); }
}

function drawTable(table) {
  const [first, along, , up] = table.points.map(toScreen), { columns, tiers } = table;
  const steps = [(along[0] - first[0]) / columns, (along[1] - first[1]) / columns, (up[0] - first[0]) / tiers, (up[1] - first[1]) / tiers];
  const side = Math.hypot(steps[0], steps[1]), isNear = side >= DETAIL;
  paint(table.points.map(toScreen), table.marks.length && !isNear ? "#a9b3d6" : "#9fb1c2", side > 1 && "#0b4f8f");
  if (side < 2) return;
  if (isNear && !table.picture) table.picture = Object.assign(new Image(), { onload: redraw, src: link(urls.table, table.key) });
  pen.save();
  pen.transform(...steps, ...first);
  if (table.picture?.naturalWidth) pen.drawImage(table.picture, 0, 0, columns, tiers);
  pen.fillStyle = "#c77fe0b0";
  table.marks.forEach((line, tier) => [...line].forEach((mark, column) => mark === "?" && pen.fillRect(column, tier, 1, 1)));
  pen.beginPath();
  for (let column = 1; isNear && column < columns; column++) pen.rect(column, 0, 0, tiers);
  for (let tier = 1; isNear && tier < tiers; tier++) pen.rect(0, tier, columns, 0);
  pen.restore();
  pen.strokeStyle = "#14191e40";
  pen.stroke();
}

function drawFindings() {
  const shown = layers.findings.filter(inView), size = Math.min(Math.max(view.scale * 1.2, shown.length > 400 ? 2 : shown.length > 40 ? 3.2 : 6), view.scale < 25 ? 9 : 15);
  const tones = Object.fromEntries([...document.querySelectorAll(".legend i")].map(each => [each.className, getComputedStyle(each).color]));
  pen.strokeStyle = "#14191e";
  for (const { points, grade } of shown) {
    const [x, y] = toScreen(points[0]), radius = grade === "safety" ? Math.max(size, 5) : size;
    pen.fillStyle = tones[grade];
    if (radius <= 2) {
      pen.fillRect(x - 1.5, y - 1.5, 3, 3); // Too small for a shape, and thousands are drawn.
      continue;
    }
    pen.beginPath();
    if (CORNERS[grade]) for (const [dx, dy] of CORNERS[grade]) pen.lineTo(x + dx * radius, y + dy * radius);
    else pen.arc(x, y, radius, 0, 7);
    pen.closePath();
    // Close up it is a ring, so that the warm place shows through.
    if (view.scale < 25) pen.fill();
    else Object.assign(pen, { strokeStyle: tones[grade], lineWidth: 4 });
    if (radius > 3) pen.stroke();
  }
}

function draw() {
  isDue = false;
  [canvas.width, canvas.height] = [canvas.clientWidth * devicePixelRatio, canvas.clientHeight * devicePixelRatio];
  pen.scale(devicePixelRatio, devicePixelRatio);
  for (const each of layers.covered.filter(inView)) paint(each.points.map(toScreen), "#d9eedb");
  for (const each of layers.layout.filter(inView)) paint(each.points.map(toScreen), "#51677d55");
  layers.tables.filter(inView).forEach(drawTable);
  drawFindings();
  const metres = 10 ** Math.floor(Math.log10(160 / view.scale)), low = canvas.clientHeight - 14;
  Object.assign(pen, { fillStyle: "#14191e", font: "bold 15px sans-serif" });
  pen.fillRect(12, low, metres * view.scale, 4);
  pen.fillText(`${metres} m`, 12, low - 6);
  pen.fillText("↑ N", canvas.clientWidth - 40, 22);
  canvas.dataset.scale = view.scale;
}

function redraw() {
  if (view && !isDue) isDue = requestAnimationFrame(draw);
}

// What lies under the point `at` stays there.
function zoom(factor, at = [canvas.clientWidth / 2, canvas.clientHeight / 2]) {
  const before = view.scale;
  view.scale = Math.min(Math.max(before * factor, 0.01), CLOSEST);
  view.x += (at[0] - canvas.clientWidth / 2) * (1 / before - 1 / view.scale);
  view.y += (at[1] - canvas.clientHeight / 2) * (1 / before - 1 / view.scale);
  redraw();
}

// Where the address says, or else all of the plant but for stray positions.
function firstView() {
  const [lon, lat, scale = 30] = location.hash.slice(1).split(",").map(Number);
  if (Number.isFinite(lon + lat + scale)) return (([x, y]) => ({ x, y, scale }))(toMetres(lon, lat));
  const solid = [...layers.tables, ...layers.findings, ...layers.layout];
  const points = (solid.length ? solid : layers.covered).flatMap(each => each.points).filter(point => Math.hypot(...point) < PLANT_REACH);
  const [[west, east], [north, south]] = [0, 1].map(axis => points.reduce(([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])], [0, 0]));
  const fit = Math.min((canvas.clientWidth - 40) / (east - west + 1), (canvas.clientHeight - 90) / (south - north + 1), 20);
  return { x: (west + east) / 2, y: (north + south) / 2, scale: fit };
}

function tap(at) {
  const distance = each => Math.hypot(...toScreen(each.points[0]).map((value, axis) => value - at[axis]));
  const near = layers.findings.filter(each => distance(each) < TAP_REACH).sort((a, b) => distance(a) - distance(b));
  if (near.length > 1 && distance(near[1]) - distance(near[0]) < 8 && view.scale < 25) return zoom(3, at);
  if (!near.length) return;
  // So that going back returns to this view.
  const lon = origin[0] + view.x / toMetres(origin[0] + 1, 0)[0], lat = origin[1] - view.y / 111320;
  history.replaceState(null, "", `#${lon.toFixed(7)},${lat.toFixed(7)},${view.scale.toFixed(3)}`);
  location.assign(link(urls.finding, near[0].key));
}

function listen() {
  canvas.onpointerdown = event => {
    canvas.setPointerCapture(event.pointerId);
    travelled = fingers.size ? Infinity : 0;
    fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
  };
  canvas.onpointermove = event => {
    const from = fingers.get(event.pointerId), to = [event.offsetX, event.offsetY];
    if (!from) return;
    fingers.set(event.pointerId, to);
    travelled += Math.hypot(to[0] - from[0], to[1] - from[1]);
    view.x -= (to[0] - from[0]) / view.scale / fingers.size;
    view.y -= (to[1] - from[1]) / view.scale / fingers.size;
    const other = [...fingers.values()].find(each => each !== to), apart = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
    if (other) zoom(apart(to) / apart(from), [(to[0] + other[0]) / 2, (to[1] + other[1]) / 2]);
    redraw();
  };
  canvas.onpointerup = canvas.onpointercancel = event => fingers.delete(event.pointerId);
  canvas.onclick = event => travelled < 10 && tap([event.offsetX, event.offsetY]);
  canvas.onwheel = event => { event.preventDefault(); zoom(2 ** (-event.deltaY / 300), [event.offsetX, event.offsetY]); };
  for (const button of document.querySelectorAll("[data-zoom]")) button.onclick = () => zoom(+button.dataset.zoom);
  addEventListener("resize", redraw);
}

async function start() {
  const load = async url => (await fetch(url)).json();
  const { findings, tables, covered } = await load(urls.shapes), layout = urls.layout ? load(urls.layout) : [];
  let places = [...findings.map(each => each.slice(2, 4)), ...tables.map(each => each[2]), ...covered];
  if (!places.length) places = await layout;
  const latitude = median(places.map(each => each[1]));
  origin = places.find(each => each[1] === latitude);
  layers.findings = findings.map(([device, id, lon, lat, grade]) => ({ key: [device, id], grade, ...shape([lon, lat]) }));
  layers.tables = tables.map(([device, id, outline, columns, tiers, marks]) => ({ key: [device, id], columns, tiers, marks, ...shape(outline) }));
  layers.covered = covered.map(shape);
  const first = JSON.stringify(view = firstView());
  listen();
  redraw();
  layers.layout = (await layout).map(shape);
  if (JSON.stringify(view) === first) view = firstView();
  redraw();
}
start();
