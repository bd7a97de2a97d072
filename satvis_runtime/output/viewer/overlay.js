// Satellites, sites, links and routes. What lies beyond the centre is drawn first, under the globe.

const INKS = { link: "#5ac8fa", ground: "#7ce38b", chosen: "#ffd166", satellite: "#f2f6fc", gap: "#ff6b6b" };
const MOST_LABELS = 40, LINES_PER_STROKE = 250, TRAIL_S = 1500;
const onScreen = new Float32Array(3 * objectCount);
const drawn = { links: [], paths: [] };  // of the last frame, as places in the list of objects

function isSeen(object) {
  const [x, y, near] = onScreen.subarray(3 * object, 3 * object + 3);
  const isBeside = Math.hypot(x - view.width / 2, y - view.height / 2) > view.radiusPx;
  return isPresent[object] && (near >= 0 || (isBeside && !isSite[object]));
}

function objectAt(x, y, reachPx) {
  let found = -1;
  for (let object = 0; object < objectCount; object++) {
    const distancePx = Math.hypot(onScreen[3 * object] - x, onScreen[3 * object + 1] - y);
    if (distancePx < reachPx && isSeen(object)) [found, reachPx] = [object, distancePx];
  }
  return found;
}

// `ends` holds two places in `points` for each line. `side` is 1 for the near parts, and -1 for the far.
function strokeLines(pen, side, { ends, ink, width, alpha, points = onScreen }) {
  Object.assign(pen, { strokeStyle: ink, lineWidth: width, globalAlpha: alpha });
  pen.beginPath();
  for (let k = 0, count = 0; k < ends.length; k += 2) {
    const isFirstHere = side * points[3 * ends[k] + 2] >= 0;
    const here = 3 * ends[isFirstHere ? k : k + 1], there = 3 * ends[isFirstHere ? k + 1 : k];
    const own = side * points[here + 2], other = side * points[there + 2];
    if (own < 0) continue;
    const share = other >= 0 ? 1 : own / (own - other), x = points[here], y = points[here + 1];
    const toX = x + share * (points[there] - x), toY = y + share * (points[there + 1] - y);
    if (side < 0 && isOnDisc(x, y) && isOnDisc(toX, toY)) continue;
    pen.moveTo(x, y);
    pen.lineTo(toX, toY);
    if (++count % LINES_PER_STROKE === 0) {  // one long path is slow to draw
      pen.stroke();
      pen.beginPath();
    }
  }
  pen.stroke();
  pen.globalAlpha = 1;
}

function isOnDisc(x, y) {
  return (x - view.width / 2) ** 2 + (y - view.height / 2) ** 2 < view.radiusPx ** 2;
}

function linkLines({ open, chosen }) {
  const [space, ground, own] = [[], [], []];
  for (const k of open) {
    const a = windows.a[k], b = windows.b[k];
    if (a !== b) (a === chosen || b === chosen ? own : isSite[a] || isSite[b] ? ground : space).push(a, b);
  }
  drawn.links = space.concat(ground, own);
  const alpha = (ends) => clamp(14 / Math.sqrt(ends.length), 0.05, 0.75) * (chosen < 0 ? 1 : 0.45);
  return [
    { ends: space, ink: INKS.link, width: space.length > 4000 ? 1 / devicePixelRatio : 1, alpha: alpha(space) },
    { ends: ground, ink: INKS.ground, width: 1, alpha: alpha(ground) },
    { ends: own, ink: INKS.chosen, width: 1.5, alpha: 0.95 },
  ];
}

const chain = (path) => path.slice(1).flatMap((place, k) => [path[k], place]);

function routeLines({ time, route: chosen }) {
  drawn.paths = routes.map((route) => routeAt(route, time).path);
  return routes.map((route, k) => (
    { ends: chain(drawn.paths[k]), ink: route.colour, width: 2.2, alpha: !chosen || chosen === route ? 1 : 0.25 }
  ));
}

function trailLines({ time, chosen }) {
  const arc = arcs.find((one) => chosen >= 0 && one.object === chosen && one.start <= time && time <= one.stop);
  if (!arc) return [];
  const steps = Array.from({ length: 60 }, (_, k) => k), points = new Float64Array(3 * steps.length);
  for (const k of steps) {
    interpolate(arc, Math.max(arc.start, time - TRAIL_S * k / steps.length), points, 3 * k);
    project(...points.subarray(3 * k, 3 * k + 3), points, 3 * k);
  }
  return [{ ends: chain(steps), ink: INKS.satellite, width: 1.2, alpha: 0.55, points }];
}

function drawObjects(pen, side, marks) {
  const sizePx = clamp(9 / objectCount ** 0.25, 1, 3);
  for (let object = 0; object < objectCount; object++) {
    const x = onScreen[3 * object], y = onScreen[3 * object + 1];
    if (!isPresent[object] || side * onScreen[3 * object + 2] < 0 || (side < 0 && isSite[object])) continue;
    const mark = marks.get(object), size = mark ? Math.max(sizePx + 1, 3) : sizePx;
    pen.fillStyle = mark ?? (isSite[object] ? INKS.ground : INKS.satellite);
    pen.globalAlpha = mark || !routes.length ? 1 : 0.55;
    pen.beginPath();
    if (isSite[object]) {
      for (const [right, down] of [[0, -1.6], [1.4, 1], [-1.4, 1]]) pen.lineTo(x + right * size, y + down * size);
    } else if (size < 1.3) {
      pen.rect(x - 0.75, y - 0.75, 1.5, 1.5);
    } else {
      pen.arc(x, y, size, 0, 2 * Math.PI);
    }
    pen.fill();
  }
  pen.globalAlpha = 1;
}

// The first come first, and none is drawn over another.
function drawLabels(pen, objects, chosen) {
  const taken = [];
  Object.assign(pen, { font: "12px system-ui, sans-serif", lineWidth: 3, lineJoin: "round", strokeStyle: "#070b14cc" });
  for (const object of new Set(objects)) {
    if (object < 0 || !isSeen(object)) continue;
    const text = data.names[object].slice(0, 32), width = pen.measureText(text).width;
    const right = onScreen[3 * object] + 8, y = onScreen[3 * object + 1] + 4;
    const x = right + width > view.width ? right - width - 16 : right;
    if (taken.some((box) => Math.abs(box.y - y) < 14 && x < box.x + box.width && box.x < x + width)) continue;
    pen.fillStyle = object === chosen ? INKS.chosen : "#dbe5f3";
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
    if (taken.push({ x, y, width }) >= MOST_LABELS) return;
  }
}

const everyObject = Array.from({ length: objectCount }, (_, object) => object);
const everySite = everyObject.filter((object) => isSite[object]);

function drawScene(pen, state) {
  for (let at = 0; at < placesKm.length; at += 3) project(placesKm[at], placesKm[at + 1], placesKm[at + 2], onScreen, at);
  const lines = [...linkLines(state), ...routeLines(state), ...trailLines(state)];
  const subjects = data.cover?.subjects ?? [], marks = new Map(subjects.map((subject) => [subject, INKS.gap]));
  if (subjects.length) for (const k of state.open) marks.set(windows.a[k], INKS.ground);
  routes.forEach((route, k) => [route.from, route.to, ...drawn.paths[k]].forEach((one) => marks.set(one, route.colour)));
  if (!subjects.includes(state.chosen)) marks.set(state.chosen, INKS.chosen);
  pen.clearRect(0, 0, view.width, view.height);
  for (const side of [-1, 1]) {
    if (side > 0) drawGlobe(pen);
    for (const some of lines) strokeLines(pen, side, some);
    drawObjects(pen, side, marks);
  }
  const named = routes.length ? routes.flatMap((route) => [route.from, route.to])
    : objectCount <= MOST_LABELS && !data.cover?.rows ? everyObject : everySite.length <= MOST_LABELS ? everySite : [];
  drawLabels(pen, [state.chosen, state.hovered, ...named], state.chosen);
}
