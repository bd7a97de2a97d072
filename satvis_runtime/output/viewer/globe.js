// The body, seen from far away: land, sea, day and night, and the map of a grid.

const RAD = Math.PI / 180, MASK_WIDTH = 2048, MOST_PIXELS = 600_000, MOST_PIXELS_MOVING = 120_000;
const SEA = [24, 62, 104], LAND = [78, 118, 112], BARE = [132, 112, 98];
const view = { lat: 25, lon: 10, reachKm: data.radiusKm, width: 1, height: 1, isMoving: false };

// Sets the axes (right, up and towards the eye) and the scale from the rest.
function aim() {
  const [sinLat, cosLat, sinLon, cosLon] = [view.lat, view.lon].flatMap((deg) => [Math.sin(deg * RAD), Math.cos(deg * RAD)]);
  view.axes = [-sinLon, cosLon, 0, -sinLat * cosLon, -sinLat * sinLon, cosLat, cosLat * cosLon, cosLat * sinLon, sinLat];
  view.pxPerKm = Math.min(view.width, view.height) / 2 / view.reachKm;
  view.radiusPx = data.radiusKm * view.pxPerKm;
}

// To pixels across, pixels down, and pixels towards the eye.
function project(x, y, z, out, at) {
  const { axes, pxPerKm } = view;
  out[at] = view.width / 2 + pxPerKm * (axes[0] * x + axes[1] * y);
  out[at + 1] = view.height / 2 - pxPerKm * (axes[3] * x + axes[4] * y + axes[5] * z);
  out[at + 2] = pxPerKm * (axes[6] * x + axes[7] * y + axes[8] * z);
}

// The unit vector of the ground at a pixel. Off the disc it is that of the rim, and this is false.
function groundAt(xPx, yPx, out, at) {
  const right = (xPx - view.width / 2) / view.radiusPx, up = (view.height / 2 - yPx) / view.radiusPx;
  const near = Math.sqrt(Math.max(0, 1 - right * right - up * up)), { axes } = view;
  for (let k = 0; k < 3; k++) out[at + k] = right * axes[k] + up * axes[3 + k] + near * axes[6 + k];
  return near > 0;
}

const latitudeOf = (x, y, z) => Math.atan2(z, Math.sqrt(x * x + y * y)) / RAD;
const longitudeOf = (x, y) => Math.atan2(y, x) / RAD;
function cellAt(lat, lon, rows) {
  const row = Math.min(rows - 1, (lat + 90) / 180 * rows | 0);
  return row * 2 * rows + Math.min(2 * rows - 1, (lon + 180) / 180 * rows | 0);
}

const land = (() => {
  const pen = new OffscreenCanvas(MASK_WIDTH, MASK_WIDTH / 2).getContext("2d"), path = new Path2D();
  pen.scale(MASK_WIDTH / 360, MASK_WIDTH / 360);
  for (const ring of data.coasts) {
    for (const shift of [-180, 180, 540]) {
      path.moveTo(ring[0] + shift, ring[1] + 90);
      for (let k = 2; k < ring.length; k += 2) path.lineTo(ring[k] + shift, ring[k + 1] + 90);
      if (ring[0] !== ring.at(-2)) for (const lon of [ring.at(-2), ring[0]]) path.lineTo(lon + shift, 0);
    }
  }
  pen.fill(path, "evenodd");
  return pen.getImageData(0, 0, MASK_WIDTH, MASK_WIDTH / 2).data;
})();

const RAMP = [[48, 18, 84], [58, 82, 140], [32, 144, 140], [94, 200, 98], [250, 230, 60]];
function rampColour(share) {
  const at = clamp(share, 0, 0.9999) * (RAMP.length - 1), low = RAMP[at | 0], high = RAMP[(at | 0) + 1];
  return low.map((value, k) => value + (high[k] - value) * (at % 1));
}

// What only a change of view changes: each pixel's place on the body, and its colour by day.
const surface = { key: "", cellColours: null, layer: "" };

function laySurface() {
  const key = [view.lat, view.lon, view.reachKm, view.width, view.height, view.isMoving, surface.layer].join();
  if (key === surface.key) return;
  const boxWidth = Math.min(view.width, 2 * view.radiusPx + 4), boxHeight = Math.min(view.height, 2 * view.radiusPx + 4);
  const density = Math.min(devicePixelRatio, Math.sqrt((view.isMoving ? MOST_PIXELS_MOVING : MOST_PIXELS) / boxWidth / boxHeight));
  const width = Math.ceil(boxWidth * density), height = Math.ceil(boxHeight * density);
  const box = [(view.width - boxWidth) / 2, (view.height - boxHeight) / 2, boxWidth, boxHeight];
  const normals = new Float32Array(3 * width * height), colours = new Uint8ClampedArray(3 * width * height);
  for (let row = 0, at = 0; row < height; row++) {
    for (let column = 0; column < width; column++, at += 3) {
      groundAt(box[0] + (column + 0.5) * boxWidth / width, box[1] + (row + 0.5) * boxHeight / height, normals, at);
      const lat = latitudeOf(normals[at], normals[at + 1], normals[at + 2]), lon = longitudeOf(normals[at], normals[at + 1]);
      const dry = land[4 * cellAt(lat, lon, MASK_WIDTH / 2) + 3] / 255;
      const flat = surface.cellColours?.[cellAt(lat, lon, data.cover.rows)] ?? (data.coasts.length ? null : BARE);
      for (let k = 0; k < 3; k++) colours[at + k] = flat ? flat[k] : SEA[k] + dry * (LAND[k] - SEA[k]);
    }
  }
  const pen = new OffscreenCanvas(width, height).getContext("2d");
  Object.assign(surface, { key, box, normals, colours, pen, image: pen.createImageData(width, height), lines: surfaceLines() });
}

function surfaceLines() {
  const point = [0, 0, 0], coasts = new Path2D(), graticule = new Path2D();
  const trace = (path, degrees) => {
    for (let k = 0, isDown = false; k < degrees.length; k += 2) {
      const lon = degrees[k] * RAD, lat = degrees[k + 1] * RAD, axialKm = data.radiusKm * Math.cos(lat);
      project(axialKm * Math.cos(lon), axialKm * Math.sin(lon), data.radiusKm * Math.sin(lat), point, 0);
      if (point[2] > 0) isDown ? path.lineTo(point[0], point[1]) : path.moveTo(point[0], point[1]);
      isDown = point[2] > 0;
    }
  };
  for (const ring of data.coasts) trace(coasts, ring);
  const around = Array.from({ length: 181 }, (_, k) => 2 * k);
  for (let lat = -60; lat <= 60; lat += 30) trace(graticule, around.flatMap((lon) => [lon, lat]));
  for (let lon = 0; lon < 180; lon += 30) trace(graticule, around.flatMap((lat) => [lon, lat]));
  return { coasts, graticule };
}

function lightSurface() {
  const { normals, colours, image } = surface, pixels = image.data, distanceKm = Math.hypot(...sunKm);
  // Night would falsify a map's colours. Without a Sun, the light is at the eye.
  const [x, y, z] = distanceKm ? sunKm.map((km) => km / distanceKm) : view.axes.slice(6);
  const isMap = Boolean(surface.cellColours);
  for (let at = 0, out = 0; at < normals.length; at += 3, out += 4) {
    const height = normals[at] * x + normals[at + 1] * y + normals[at + 2] * z;
    const day = height < -0.08 ? 0 : height > 0.04 ? 1 : (height + 0.08) / 0.12;
    const light = isMap ? 1 : 0.33 + day * (0.5 + 0.42 * height);
    pixels[out] = colours[at] * light;
    pixels[out + 1] = colours[at + 1] * light;
    pixels[out + 2] = colours[at + 2] * (isMap ? 1 : light + 0.09 * (1 - day));
    pixels[out + 3] = 255;
  }
  surface.pen.putImageData(image, 0, 0);
}

function drawGlobe(pen) {
  laySurface();
  lightSurface();
  const x = view.width / 2, y = view.height / 2, radius = view.radiusPx;
  const air = pen.createRadialGradient(x, y, radius, x, y, 1.045 * radius);
  air.addColorStop(0, data.coasts.length ? "#5aa9fa55" : "#ffffff18");
  air.addColorStop(1, "#5aa9fa00");
  pen.save();
  pen.fillStyle = air;
  pen.fillRect(x - 1.05 * radius, y - 1.05 * radius, 2.1 * radius, 2.1 * radius);
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.clip();
  pen.drawImage(surface.pen.canvas, ...surface.box);
  pen.lineWidth = 0.7;
  pen.strokeStyle = "#ffffff16";
  pen.stroke(surface.lines.graticule);
  pen.strokeStyle = surface.cellColours ? "#ffffffcc" : "#bfe0e066";
  pen.stroke(surface.lines.coasts);
  pen.restore();
}
