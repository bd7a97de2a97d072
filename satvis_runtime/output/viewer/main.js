// What is chosen and when it is, and the controls that change them.

const allCounts = tally(null);
const state = { time: 0, isPlaying: false, chosen: -1, hovered: -1, route: null, open: [], counts: allCounts };
let isRequested = false, lastFrameMs = 0;

function redraw() {
  if (!isRequested) requestAnimationFrame(frame);
  isRequested = true;
}

function penOf(canvas) {
  const width = canvas.clientWidth, height = canvas.clientHeight, pen = canvas.getContext("2d");
  const wanted = [width, height].map((px) => Math.round(px * devicePixelRatio));
  if (canvas.width !== wanted[0] || canvas.height !== wanted[1]) [canvas.width, canvas.height] = wanted;
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  return [pen, Math.max(width, 1), Math.max(height, 1)];
}

function frame(nowMs) {
  isRequested = false;
  if (state.isPlaying) {
    state.time = Math.min(data.durationS, state.time + clamp(nowMs - lastFrameMs, 0, 250) / 1000 * byId("speed").value);
    state.time < data.durationS ? redraw() : play(false);
  }
  lastFrameMs = nowMs;
  moveTo(state.time);
  state.open = openAt(state.time);
  const [pen, width, height] = penOf(byId("globe"));
  Object.assign(view, { width, height });
  aim();
  drawScene(pen, state);
  drawTimeline(...penOf(byId("timeline")), state);
  markOpenRows(state.time);
  byId("scrub").value = state.time;
  byId("clock").textContent = `${utc(state.time)} UTC`;
  byId("now").textContent = nowText();
}

function nowText() {
  const { chosen, open, time } = state, route = state.route ?? (routes.length === 1 && routes[0]);
  if (route) {
    const { path, delayMs } = routeAt(route, time);
    return path.length ? `${delayMs.toFixed(2)} ms one way · ${plural(path.length - 1, "hop")}` : "No path";
  }
  if (routes.length) return `${drawn.paths.filter((path) => path.length).length} of ${plural(routes.length, "route")} open`;
  if (data.cover) return figuresOf.size ? `${open.length} of ${plural(figuresOf.size, "subject")} covered` : "";
  if (chosen < 0) return `${plural(open.length, "link")} now`;
  if (!isPresent[chosen]) return "No data at this time";
  const place = placesKm.subarray(3 * chosen, 3 * chosen + 3), links = open.filter((k) => windows.a[k] === chosen || windows.b[k] === chosen);
  const height = isSite[chosen] ? "" : ` · ${Math.round(Math.hypot(...place) - data.radiusKm).toLocaleString("en")} km up`;
  return `${plural(links.length, "link")} now${height}`;
}

function play(isPlaying) {
  if (isPlaying && state.time >= data.durationS) state.time = 0;
  state.isPlaying = byId("play").classList.toggle("playing", isPlaying);
  lastFrameMs = performance.now();
  redraw();
}

function face(objects) {
  moveTo(state.time);
  const sum = [0, 1, 2].map((axis) => objects.reduce((total, one) => total + isPresent[one] * placesKm[3 * one + axis], 0));
  if (Math.hypot(...sum)) Object.assign(view, { lat: latitudeOf(...sum), lon: longitudeOf(...sum) });
}

function jump(time, object) {
  state.time = clamp(time, 0, data.durationS);
  if (object >= 0) face([object]);
  play(false);
}

function choose(object, shouldFace) {
  const own = object < 0 ? null : windowsOf(object);
  Object.assign(state, { chosen: object, route: null, counts: own ? tally(own) : allCounts });
  own ? showObject(object, own, state.time) : showIndex();
  if (shouldFace) face([object]);
  redraw();
}

function chooseRoute(route) {
  state.route = route;
  showRoute(route);
  face([route.from, route.to]);
  redraw();
}

let farthestKm = data.radiusKm;
function zoom(factor) {
  view.reachKm = clamp(view.reachKm / factor, data.radiusKm / 15, 4 * farthestKm);
  moved();
}

let settling;
function moved() {
  view.isMoving = true;
  clearTimeout(settling);
  settling = setTimeout(() => { view.isMoving = false; redraw(); }, 160);
  redraw();
}

function listenToGlobe(canvas) {
  const fingers = new Map();
  let travelledPx = 0;
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
    travelledPx = fingers.size > 1 ? Infinity : 0;
  };
  canvas.onpointermove = ({ pointerId, offsetX: x, offsetY: y }) => {
    const last = fingers.get(pointerId), other = [...fingers.values()].find((one) => one !== last);
    if (!last) {
      const hovered = objectAt(x, y, 12);
      if (hovered !== state.hovered) redraw();
      state.hovered = hovered;
      canvas.style.cursor = hovered < 0 ? "" : "pointer";
      return;
    }
    fingers.set(pointerId, [x, y]);
    travelledPx += Math.hypot(x - last[0], y - last[1]);
    if (other) return zoom(Math.hypot(x - other[0], y - other[1]) / (Math.hypot(last[0] - other[0], last[1] - other[1]) || 1));
    const degPerPx = 1 / RAD / Math.max(view.radiusPx, 160);
    view.lon -= (x - last[0]) * degPerPx;
    view.lat = clamp(view.lat + (y - last[1]) * degPerPx, -90, 90);
    moved();
  };
  canvas.onpointercancel = (event) => fingers.delete(event.pointerId);
  canvas.onpointerup = ({ pointerId, pointerType, offsetX: x, offsetY: y }) => {
    if (!fingers.delete(pointerId) || travelledPx > 5) return;
    const ground = [0, 0, 0], isCell = data.cover?.rows && groundAt(x, y, ground, 0);
    choose(isCell ? -1 : objectAt(x, y, pointerType === "touch" ? 24 : 12), false);
    if (isCell) showCell(latitudeOf(...ground), longitudeOf(...ground));
  };
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200) / 500));
  }, { passive: false });
}

function listenToControls() {
  byId("play").onclick = () => play(!state.isPlaying);
  byId("zoom-in").onclick = () => zoom(1.4);
  byId("zoom-out").onclick = () => zoom(1 / 1.4);
  byId("scrub").max = data.durationS;
  byId("scrub").oninput = (event) => jump(Number(event.target.value), -1);
  byId("search").oninput = () => choose(-1, false);
  byId("search").onkeydown = (event) => event.key === "Enter" && byId("list").firstChild?.click();
  byId("back").onclick = () => { byId("search").value = ""; choose(-1, false); };
  byId("layer").onchange = (event) => { showLayer(event.target.value); redraw(); };
  document.onkeydown = (event) => {
    if (event.key === "Escape") byId("back").click();
    if (event.key === " " && !event.target.matches("button, select, #search")) play(!state.isPlaying);
  };
  new ResizeObserver(redraw).observe(byId("stage"));
}

function introduce() {
  const facts = [plural(objectCount - everySite.length, "satellite")];
  if (everySite.length) facts.push(plural(everySite.length, "site"));
  if (data.kind === "windows") facts.push(plural(windows.count, "window"));
  facts.push(lasting(data.durationS));
  if (data.cover) facts.push(`covered ${percent(data.cover.fraction)}${data.cover.rows ? " by area" : ""}, with ${data.cover.meaning}`);
  byId("title").textContent = data.coasts.length ? data.kind : `${data.kind} at ${data.body}`;
  document.title = `satvis ${byId("title").textContent}`;
  byId("facts").textContent = facts.join(" · ");
  byId("credit").textContent = data.credit;
  byId("speed").value = data.durationS < 1000 ? 10 : 60;
  if (data.cover?.rows) {
    byId("layer").append(...Object.entries(LAYERS).map(([layer, [text]]) => new Option(text, layer)));
    byId("legend").hidden = false;
    showLayer(data.cover.fraction < 1 ? "covered" : "inView");
  }
}

// A few far satellites must not shrink the globe to a dot, and a map is what a grid is for.
function frameTheScene() {
  moveTo(0);
  const radiiKm = Float64Array.from(everyObject.filter((one) => !isSite[one]), (one) => Math.hypot(...placesKm.subarray(3 * one, 3 * one + 3))).sort();
  farthestKm = Math.max(farthestKm, radiiKm.at(-1));
  view.reachKm = 1.08 * clamp(radiiKm[Math.floor(0.9 * radiiKm.length)], 1.1 * data.radiusKm, data.cover?.rows ? 1.2 * data.radiusKm : Infinity);
  if (sunKm[0]) view.lon = longitudeOf(...sunKm) + 55;
  if (routes.length || everySite.length) face(routes.length ? [routes[0].from, routes[0].to] : everySite);
}

introduce();
frameTheScene();
listenToGlobe(byId("globe"));
listenToControls();
choose(-1, false);
// For a script that drives the page: what the last frame showed.
window.satvis = { ids: data.ids, drawn, onScreen, placesKm, state };
