// The result, unpacked, and what it says at any time. Times are seconds from the span's start.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const arrays = await unpacked(data.layout, data.blob);
byId("data").remove();
delete data.blob;

async function unpacked(layout, blob) {
  const text = atob(blob), zipped = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) zipped[k] = text.charCodeAt(k);
  const stream = new Blob([zipped]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const types = { int16: Int16Array, uint32: Uint32Array, float32: Float32Array, float64: Float64Array };
  let at = 0;
  return Object.fromEntries(layout.map(([name, type, length]) => {
    const array = new types[type](length), bytes = new Uint8Array(array.buffer);
    const size = array.BYTES_PER_ELEMENT;
    for (let plane = 0; plane < size; plane++) {
      for (let k = plane; k < bytes.length; k += size) bytes[k] = planes[at++];
    }
    return [name, array];
  }));
}

const objectCount = data.ids.length;
const placesKm = new Float64Array(3 * objectCount), sunKm = new Float64Array(3);
const isSite = new Uint8Array(objectCount), isPresent = new Uint8Array(objectCount);
for (let k = 0; k < arrays.sites.length; k += 4) {
  isSite[arrays.sites[k]] = 1;
  placesKm.set(arrays.sites.subarray(k + 1, k + 4), 3 * arrays.sites[k]);
}
const arcs = [];
for (let k = 0, first = 0; k < arrays.arcs.length; k += 5) {
  const [object, start, stop, count, unitKm] = arrays.arcs.subarray(k, k + 5);
  arcs.push({ object, start, stop, count, unitKm, first });
  first += 3 * count;
}

const POINTS = 8, weights = new Float64Array(POINTS);
let weighted = NaN;

// Lagrange's polynomial through the nearest samples.
function interpolate(arc, time, out, at) {
  const step = (time - arc.start) / (arc.stop - arc.start) * (arc.count - 1);
  const low = clamp(Math.floor(step) - POINTS / 2 + 1, 0, arc.count - POINTS);
  if (weighted !== step - low) {
    weighted = step - low;
    weights.fill(1);
    for (let k = 0; k < POINTS; k++) {
      for (let j = 0; j < POINTS; j++) if (j !== k) weights[k] *= (weighted - j) / (k - j);
    }
  }
  for (let axis = 0; axis < 3; axis++) {
    let sum = 0;
    for (let k = 0; k < POINTS; k++) sum += weights[k] * arrays.samples[arc.first + 3 * (low + k) + axis];
    out[at + axis] = sum * arc.unitKm;
  }
}

function moveTo(time) {
  isPresent.set(isSite);
  for (const arc of arcs) {
    if (time < arc.start || time > arc.stop) continue;
    if (arc.object < 0) {
      interpolate(arc, time, sunKm, 0);
    } else {
      interpolate(arc, time, placesKm, 3 * arc.object);
      isPresent[arc.object] = 1;
    }
  }
}

// By start, in ticks. One from an object to itself is a time of cover.
const windows = { a: arrays.a, b: arrays.b, start: arrays.wait, stop: arrays.length, count: arrays.a.length };
for (let k = 0; k < windows.count; k++) {
  if (k) windows.start[k] += windows.start[k - 1];
  windows.stop[k] += windows.start[k];
}
const startOf = (k) => windows.start[k] * data.tickS;
const stopOf = (k) => windows.stop[k] * data.tickS;
const partnerOf = (k, object) => windows.a[k] + windows.b[k] - object;
const nearby = { from: 1, to: 0, windows: [] };  // saves going through them all for each frame

function openAt(time) {
  const tick = Math.round(time / data.tickS), { start, stop } = windows;
  if (tick < nearby.from || tick > nearby.to) {
    const from = tick, to = tick + data.durationS / data.tickS / 200, found = [];
    for (let k = 0; k < windows.count && start[k] <= to; k++) if (stop[k] >= from) found.push(k);
    Object.assign(nearby, { from, to, windows: found });
  }
  return nearby.windows.filter((k) => start[k] <= tick && tick <= stop[k]);
}

function windowsOf(object) {
  const found = [];
  for (let k = 0; k < windows.count; k++) if (windows.a[k] === object || windows.b[k] === object) found.push(k);
  return found;
}

const routes = data.routes.map((route, number) => ({
  ...route,
  name: `${data.names[route.from]} → ${data.names[route.to]}`,
  colour: ["#ffd166", "#ff7eb6", "#7ce38b", "#5ac8fa", "#c4a5ff", "#ff9f5a"][number % 6],
  times: arrays[`routeTimes${number}`],
  delaysMs: arrays[`routeDelays${number}`],
  pathOfStep: arrays[`routePaths${number}`],
}));

// That of the latest step.
function routeAt(route, time) {
  const step = route.times.findLastIndex((own) => own <= time);
  return { path: route.paths[route.pathOfStep[step]] ?? [], delayMs: route.delaysMs[step] };
}

function clamp(value, low, high) { return Math.max(low, Math.min(high, value)); }
function plural(count, noun) { return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`; }
function percent(share) { return share >= 1 ? "100%" : `${Math.min(100 * share, 99.99).toFixed(2)}%`; }
function utc(time) { return new Date(data.startMs + 1000 * time).toISOString().slice(0, 19).replace("T", " "); }
function shortUtc(time) { return utc(time).slice(data.durationS > 86400 ? 5 : 11); }
function placeText(lat, lon) {
  return `${Math.abs(lat).toFixed(1)}°${lat < 0 ? "S" : "N"} ${Math.abs(lon).toFixed(1)}°${lon < 0 ? "W" : "E"}`;
}

function lasting(seconds) {
  if (seconds < 59.5) return `${+seconds.toPrecision(2)} s`;
  const units = [[86400, "d"], [3600, "h"], [60, "min"], [1, "s"]], whole = Math.round(seconds);
  const at = units.findIndex(([size]) => whole >= size), [size, name] = units[at];
  const rest = Math.floor(whole % size / units[at + 1][0]);
  return `${Math.floor(whole / size)} ${name}${rest ? ` ${rest} ${units[at + 1][1]}` : ""}`;
}
