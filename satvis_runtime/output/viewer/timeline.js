// The strip at the foot: how many windows are open through the span, or the delays of routes.

const BINS = 1200, AXIS_PX = 17;
const TICKS_S = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200, 86400];

// The mean number open in each bin, of these windows or of all.
function tally(some) {
  const changes = new Float64Array(BINS + 2), binsPerTick = BINS * data.tickS / data.durationS;
  const edge = (at, sign) => {
    changes[at | 0] += sign * (1 - at % 1);
    changes[(at | 0) + 1] += sign * (at % 1);
  };
  for (let n = 0; n < (some?.length ?? windows.count); n++) {
    const k = some ? some[n] : n;
    edge(windows.start[k] * binsPerTick, 1);
    edge(windows.stop[k] * binsPerTick, -1);
  }
  let open = 0;
  return changes.subarray(0, BINS).map((change) => (open += change));
}

function drawTally(pen, width, height, counts, ink) {
  const top = Math.max(1, ...counts), path = new Path2D();
  // Even a window much shorter than a bin leaves a mark.
  counts.forEach((count, bin) => path.lineTo((bin + 0.5) * width / BINS, height - (count > 1e-6 ? Math.max(2, count / top * (height - 3)) : 0)));
  Object.assign(pen, { strokeStyle: ink, fillStyle: `${ink}38`, lineWidth: 1 });
  pen.stroke(path);
  path.lineTo(width, height);
  path.lineTo(0, height);
  pen.fill(path);
}

function delayLines(shown, width, height) {
  let [low, high] = [Infinity, -Infinity];
  for (const route of shown) for (const ms of route.delaysMs) if (ms >= 0) [low, high] = [Math.min(low, ms), Math.max(high, ms)];
  return shown.map(({ times, delaysMs, colour }) => {
    const path = new Path2D();
    delaysMs.forEach((ms, step) => {
      if (Number.isNaN(ms)) return;
      const y = height - 3 - (ms - low) / (high - low || 1) * (height - 6);
      path[delaysMs[step - 1] >= 0 ? "lineTo" : "moveTo"](times[step] / data.durationS * width, y);
      path.lineTo((times[step + 1] ?? times[step]) / data.durationS * width, y);
    });
    return { path, colour };
  });
}

function drawAxis(pen, width, height) {
  const leastS = data.durationS * 72 / width;
  const tickS = TICKS_S.find((seconds) => seconds >= leastS) ?? 86400 * Math.ceil(leastS / 86400);
  const startS = data.startMs / 1000;
  pen.font = "11px system-ui, sans-serif";
  for (let time = Math.ceil(startS / tickS) * tickS - startS; time <= data.durationS; time += tickS) {
    const x = Math.round(time / data.durationS * width), stamp = utc(time + 0.001);
    const text = stamp.endsWith("00:00:00") ? stamp.slice(5, 10) : stamp.slice(11, tickS < 60 ? 19 : 16);
    pen.fillStyle = "#223049";
    pen.fillRect(x, 0, 1, height);
    pen.fillStyle = "#8fa1bb";
    if (x + pen.measureText(text).width + 4 < width) pen.fillText(text, x + 4, height - 3);
  }
}

const plotted = { key: "", lines: [] };

function drawTimeline(pen, width, height, state) {
  pen.clearRect(0, 0, width, height);
  drawAxis(pen, width, height);
  if (routes.length) {
    const key = [width, height, routes.indexOf(state.route)].join();
    if (key !== plotted.key) Object.assign(plotted, { key, lines: delayLines(state.route ? [state.route] : routes, width, height - AXIS_PX) });
    for (const { path, colour } of plotted.lines) Object.assign(pen, { strokeStyle: colour, lineWidth: 1.3 }).stroke(path);
  } else if (windows.count) {
    drawTally(pen, width, height - AXIS_PX, state.counts, state.chosen < 0 ? INKS.link : INKS.chosen);
  }
  pen.fillStyle = "#ffffff";
  pen.fillRect(state.time / data.durationS * (width - 2), 0, 2, height - AXIS_PX + 3);
}
