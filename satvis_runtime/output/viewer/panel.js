// The list at the side. Users' names reach the page only as textContent.

const PAGE_ROWS = 200;
let timedRows = [];
const figuresOf = new Map(data.cover?.subjects.map((subject, place) => [subject, place]));

function showHeading(name, about, canGoBack) {
  byId("name").textContent = name;
  byId("about").textContent = about;
  byId("back").hidden = !canGoBack;
}

function rowButton({ texts, click }) {
  const button = document.createElement("button");
  texts.forEach((text, k) => button.append(Object.assign(document.createElement(k ? "small" : "span"), { textContent: text })));
  button.title = texts.join("\n");
  button.onclick = click;
  return button;
}

// A page of the items, which starts a little before item `focus` and is scrolled to it.
function showList(items, rowOf, focus = 0) {
  const first = focus < PAGE_ROWS / 2 ? 0 : focus - 20, end = Math.min(items.length, first + PAGE_ROWS);
  const rows = items.slice(first, end).map(rowOf), buttons = rows.map(rowButton);
  timedRows = rows.flatMap((row, k) => (row.isOpen ? [[buttons[k], row.isOpen]] : []));
  const turn = (text, count, to) => (count ? [rowButton({ texts: [text, plural(count, "row")], click: () => showList(items, rowOf, to) })] : []);
  const list = byId("list"), earlier = Math.max(0, first - PAGE_ROWS + 20);
  list.replaceChildren(...turn("Earlier…", first, earlier), ...buttons, ...turn("More…", items.length - end, end));
  list.scrollTop = focus ? buttons[focus - first]?.offsetTop ?? 0 : 0;
}

function markOpenRows(time) {
  for (const [button, isOpen] of timedRows) button.classList.toggle("open", isOpen(time));
}

function coverText(place) {
  const gaps = arrays.gap[place] ? `longest gap ${lasting(arrays.gap[place])}` : "no gap";
  return `Covered ${percent(arrays.covered[place])} · ${gaps} · ${arrays.inView[place].toFixed(1)} in view on average`;
}

function objectRow(object) {
  const [name, id] = [data.names[object], data.ids[object]];
  const aside = figuresOf.has(object) ? percent(arrays.covered[figuresOf.get(object)]) : isSite[object] ? "site" : id === name ? "" : id;
  return { texts: [name, aside], click: () => choose(object, true) };
}

function showIndex() {
  const wanted = byId("search").value.trim().toLowerCase();
  if (wanted) {
    const found = everyObject.filter((one) => [data.names[one], data.ids[one]].some((text) => text.toLowerCase().includes(wanted)));
    showHeading(found.length ? plural(found.length, "object") : "Nothing found", "By name or id.", true);
    showList(found, objectRow);
  } else if (routes.length) {
    showHeading(plural(routes.length, "route"), "Choose one to see how its path changes.", false);
    showList(routes, (route) => ({ texts: [route.name, "", delayText(route)], click: () => chooseRoute(route) }));
  } else if (figuresOf.size) {
    showHeading(plural(figuresOf.size, "subject"), "The least covered come first.", false);
    showList([...figuresOf].sort(([, one], [, two]) => arrays.covered[one] - arrays.covered[two]).map(([one]) => one), objectRow);
  } else {
    const hint = data.cover ? "Click the map for the figures of a cell." : "Choose one, here or on the globe, to see its windows.";
    showHeading(plural(objectCount, "object"), hint, false);
    showList([...everySite, ...everyObject.filter((one) => !isSite[one])], objectRow);
  }
}

function spanText(start, stop) {
  if (stop < data.durationS - data.tickS) return `${shortUtc(start)} to ${shortUtc(stop)}`;
  return start ? `${shortUtc(start)} to the end` : "The whole span";
}

function showObject(object, own, time) {
  const about = [isSite[object] ? "Ground site" : "Satellite"];
  if (data.ids[object] !== data.names[object]) about[0] += ` ${data.ids[object]}`;
  if (figuresOf.has(object)) about.push(coverText(figuresOf.get(object)));
  if (data.kind === "windows") about.push(plural(own.length, "window"));
  showHeading(data.names[object], about.join(" · "), true);
  const ruleText = (k) => (arrays.rule ? ` · ${data.rules[arrays.rule[k]]}` : "");
  showList(own, (k) => ({
    texts: [data.cover ? "Covered" : data.names[partnerOf(k, object)], lasting(stopOf(k) - startOf(k)), spanText(startOf(k), stopOf(k)) + ruleText(k)],
    isOpen: (now) => startOf(k) <= now && now <= stopOf(k),
    click: () => jump(startOf(k), object),
  }), Math.max(0, own.findIndex((k) => stopOf(k) >= time)));
}

function delayText(route) {
  const found = route.delaysMs.filter((ms) => ms >= 0).sort(), lost = route.delaysMs.length - found.length;
  if (!found.length) return "Never a path";
  return `${found[0].toFixed(1)} to ${found.at(-1).toFixed(1)} ms one way${lost ? ` · no path at ${plural(lost, "step")}` : ""}`;
}

function showRoute(route) {
  const { times, pathOfStep } = route;
  const changes = [...times.keys()].filter((step) => pathOfStep[step] !== pathOfStep[step - 1]);
  showHeading(route.name, delayText(route), true);
  showList([...changes.keys()], (k) => {
    const step = changes[k], path = route.paths[pathOfStep[step]];
    const figures = path.length ? `${plural(path.length - 1, "hop")} · ${route.delaysMs[step].toFixed(1)} ms` : "no path";
    return {
      texts: [shortUtc(times[step]), figures, path.slice(1, -1).map((one) => data.names[one]).join(" › ")],
      isOpen: (now) => times[step] <= now && !(now >= times[changes[k + 1]]),
      click: () => jump(times[step], -1),
    };
  });
}

function showCell(lat, lon) {
  const { rows } = data.cover, cell = cellAt(lat, lon, rows), size = 180 / rows;
  const centre = placeText((Math.floor(cell / 2 / rows) + 0.5) * size - 90, (cell % (2 * rows) + 0.5) * size - 180);
  showHeading(`Cell at ${centre}`, Number.isNaN(arrays.covered[cell]) ? "Not in this result." : coverText(cell), true);
}

const LAYERS = {
  covered: ["Time covered", percent],
  gap: ["Longest gap", lasting],
  inView: ["Mean in view", (count) => count.toFixed(1)],
};

function showLayer(layer) {
  const values = arrays[layer], known = values.filter((value) => value >= 0).sort(), [low, high] = [known[0], known.at(-1)];
  // Bright is good, in every layer.
  const colourOf = (share) => rampColour(layer === "gap" ? 1 - share : share);
  const shareOf = (value) => (high > low ? (value - low) / (high - low) : Number(value > 0));
  Object.assign(surface, { layer, cellColours: Array.from(values, (value) => (value >= 0 ? colourOf(shareOf(value)) : null)) });
  const pen = byId("ramp").getContext("2d");
  for (let x = 0; x < 256; x++) {
    pen.fillStyle = `rgb(${colourOf(shareOf(low + (high - low) * x / 255))})`;
    pen.fillRect(x, 0, 1, 1);
  }
  byId("ramp-low").textContent = LAYERS[layer][1](low);
  byId("ramp-high").textContent = LAYERS[layer][1](high);
  byId("layer").value = layer;
}
