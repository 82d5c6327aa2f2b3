// The views of a rewrite. Text from the data only ever goes into text nodes.
"use strict";
(() => {
const data = JSON.parse(document.getElementById("data").textContent);
const byId = id => document.getElementById(id);
const [X, Y, Z, LINE, OPERATION, SECONDS, FEED_BEFORE, FEED, LEAST_FEED, FEED_LIMIT, LOAD_BEFORE, LOAD,
       COLUMNS] = Array(13).keys();
const bytes = new DataView(Uint8Array.from(atob(data.samples), c => c.charCodeAt(0)).buffer);
const count = bytes.byteLength / 4 / COLUMNS;
const at = (i, column) => bytes.getFloat32(4 * (i * COLUMNS + column), true);
const all = [...Array(count).keys()];
const cuts = all.filter(i => at(i, FEED) > 0);
const highest = (list, value) => list.reduce((most, i) => Math.max(most, value(i)), -Infinity);
const hasLoads = cuts.some(i => at(i, LOAD) >= 0);
const [GREY, BLUE, RED] = ["#a9b2bd", "#0072b2", "#c62828"];
const picked = {sample: -1, operation: -1, line: -1};

const figure = value => value === null ? "" : String(Math.abs(value) >= 100 ? Math.round(value) : +value.toPrecision(3));
const change = ([before, after]) => figure(before) === figure(after) ? figure(after) : `${figure(before)} → ${figure(after)}`;
const clock = s => `${Math.floor(Math.round(s) / 60)}:${String(Math.round(s) % 60).padStart(2, "0")}`;

function element(name, attributes = {}, ...children) {
  const isSvg = ["svg", "g", "path", "text", "circle", "rect"].includes(name);
  const made = isSvg ? document.createElementNS("http://www.w3.org/2000/svg", name) : document.createElement(name);
  Object.entries(attributes).forEach(([key, value]) => made.setAttribute(key, value));
  made.append(...children);
  return made;
}

/** Round numbers within a range. */
function ticks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = power * [1, 2, 5, 10].find(n => (high - low) / (n * power) <= most);
  const first = Math.ceil(low / step);
  return Array.from({length: Math.floor(high / step) - first + 1}, (_, n) => (first + n) * step);
}

function cleared(canvas) {
  const ratio = Math.max(2, devicePixelRatio);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * ratio, height * ratio];
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  pen.font = "11px system-ui, sans-serif";
  pen.lineJoin = pen.lineCap = "round";
  return [pen, width, height];
}

function stroke(pen, path, colour, width, dashes = []) {
  Object.assign(pen, {strokeStyle: colour, lineWidth: width});
  pen.setLineDash(dashes);
  pen.stroke(path);
}

/** Tells a drag from a click, and draws at most once a frame. */
function steer(canvas, {drag, zoom, click, draw}) {
  let last = null;
  let moved = 0;
  let frame = 0;
  const redraw = () => { cancelAnimationFrame(frame); frame = requestAnimationFrame(draw); };
  canvas.addEventListener("pointerdown", event => {
    [last, moved] = [event, 0];
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", event => {
    if (!last) return;
    const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
    moved += Math.hypot(dx, dy);
    last = event;
    drag(dx, dy, event.shiftKey);
    redraw();
  });
  canvas.addEventListener("pointerup", event => {
    if (last && moved < 4) click(event.offsetX, event.offsetY);
    last = null;
  });
  canvas.addEventListener("wheel", event => {
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, event.offsetX, event.offsetY);
    redraw();
  }, {passive: false});
}

// The toolpath.

const VIEWS = {iso: [-0.5, 1.0], top: [0, 0], front: [0, Math.PI / 2]};
const RAMP = ["#30348f", "#2a5db0", "#1f83b8", "#1fa39e", "#43b86e", "#93c23d", "#dab81f", "#ee8a1c", "#d9432a"];
const camera = {};
const screen = new Float32Array(2 * count + 2);
const pointOf = i => i < 0 ? data.start : [at(i, X), at(i, Y), at(i, Z)];
const corners = [-1, 1].map(sign => [X, Y, Z].map(axis => sign * Math.max(
  highest(cuts, i => Math.max(sign * at(i, axis), sign * pointOf(i - 1)[axis])),
  ...data.stocks.flat().map(corner => sign * corner[axis]))));
const cornersOf = box => [...Array(8).keys()].map(n => [box[n & 1][0], box[n >> 1 & 1][1], box[n >> 2][2]]);

function look(view) {
  Object.assign(camera, {turn: VIEWS[view][0], tilt: VIEWS[view][1], zoom: 1, x: 0, y: 0});
}

function turned([x, y, z]) {
  const [c, s] = [Math.cos(camera.turn), Math.sin(camera.turn)];
  return [x * c - y * s, -(x * s + y * c) * Math.cos(camera.tilt) - z * Math.sin(camera.tilt)];
}

function projection(width, height) {
  const middle = turned(corners[0].map((low, axis) => (low + corners[1][axis]) / 2));
  const reach = axis => Math.max(1e-6, ...cornersOf(corners).map(p => turned(p)[axis] - middle[axis]));
  const scale = camera.zoom * 0.46 * Math.min(width / reach(0), height / reach(1));
  return point => {
    const [x, y] = turned(point);
    return [width / 2 + camera.x + scale * (x - middle[0]), height / 2 + camera.y + scale * (y - middle[1])];
  };
}

/** The feed that most cuts stay under, so that moves in air do not take the scale. */
function usualTop(value) {
  const sorted = Float32Array.from(cuts, value).sort();
  return Math.min(sorted[sorted.length - 1], 1.5 * sorted[Math.floor(0.75 * sorted.length)]);
}

const COLOURINGS = {
  feed: {value: i => at(i, FEED), range: [0, usualTop(i => at(i, FEED))], unit: ` ${data.unit}/min`},
  change: {value: i => 100 * at(i, FEED) / at(i, FEED_BEFORE), range: [50, 200], unit: " % of the old feed"},
  load: {value: i => 100 * at(i, LOAD), range: [0, Math.min(100, Math.max(1, 100 * highest(cuts, i => at(i, LOAD))))], unit: " % of the limit"},
};

function drawPath() {
  const [pen, width, height] = cleared(byId("path"));
  const project = projection(width, height);
  const {value, range: [low, high], unit} = COLOURINGS[byId("colour").value];
  const [rapids, unknown, chosen, boxes] = [0, 0, 0, 0].map(() => new Path2D());
  const coloured = RAMP.map(() => new Path2D());
  const add = (path, i) => { path.moveTo(screen[2 * i], screen[2 * i + 1]); path.lineTo(screen[2 * i + 2], screen[2 * i + 3]); };
  screen.set(project(data.start));
  for (const i of all) {
    screen.set(project(pointOf(i)), 2 * i + 2);
    const shade = Math.max(0, Math.min(RAMP.length - 1, Math.floor(RAMP.length * (value(i) - low) / (high - low)))) || 0;
    add(at(i, FEED) === 0 ? rapids : value(i) < 0 ? unknown : coloured[shade], i);
    if (at(i, FEED) > 0 && at(i, OPERATION) === picked.operation && data.operationCount > 1) add(chosen, i);
  }
  for (const box of data.stocks) {
    const ends = cornersOf(box).map(project);
    ends.forEach((from, n) => [1, 2, 4].forEach(bit => { boxes.moveTo(...from); boxes.lineTo(...ends[n | bit]); }));
  }
  stroke(pen, boxes, "#b9a98c", 1);
  stroke(pen, rapids, "#d5dae0", 0.7);
  stroke(pen, chosen, "#ffeeb3", 6);
  stroke(pen, unknown, GREY, 1.2);
  coloured.forEach((path, n) => stroke(pen, path, RAMP[n], count > 20000 ? 0.6 : 1.4));
  if (picked.sample >= 0) {
    const mark = new Path2D();
    add(mark, picked.sample);
    mark.arc(screen[2 * picked.sample + 2], screen[2 * picked.sample + 3], 4, 0, 7);
    stroke(pen, mark, "#000", 2.2);
  }
  ["X", "Y", "Z"].forEach((name, axis) => {
    const [x, y] = turned([0, 1, 2].map(n => n === axis ? 22 : 0));
    stroke(pen, new Path2D(`M30 ${height - 30}l${x} ${y}`), "#5b6675", 1);
    if (Math.hypot(x, y) > 4) pen.fillText(name, 27 + 1.3 * x, height - 26 + 1.3 * y);
  });
  byId("scale").replaceChildren(figure(low), element("i", {style: `background:linear-gradient(90deg,${RAMP})`}), `${figure(high)}${unit} or more`);
}

function nearestCut(x, y) {
  const distance = i => {
    const [ax, ay, bx, by] = screen.subarray(2 * i, 2 * i + 4);
    const share = Math.max(0, Math.min(1, ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1)));
    return Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y);
  };
  return least(cuts, distance);
}

function least(list, value) {
  let [best, bestValue] = [-1, Infinity];
  for (const i of list) {
    const own = value(i);
    if (own < bestValue) [best, bestValue] = [i, own];
  }
  return best;
}

// Feed and load against time. Each column of pixels shows its highest value.

const MARGIN = 52;
const total = Math.max(at(count - 1, SECONDS), 1e-3);
const span = {from: 0, to: total};
const startOf = i => i > 0 ? at(i - 1, SECONDS) : 0;
const timeAt = x => span.from + (span.to - span.from) * (x - MARGIN) / (byId("along").clientWidth - MARGIN);

function columnsOf(width, value) {
  const tops = new Float32Array(width).fill(-1);
  const column = seconds => Math.floor(width * (seconds - span.from) / (span.to - span.from));
  for (const i of cuts) {
    const last = Math.min(width - 1, column(at(i, SECONDS)));
    for (let x = Math.max(0, Math.min(column(startOf(i)), startOf(i) <= span.to ? width - 1 : width)); x <= last; ++x) tops[x] = Math.max(tops[x], value(i));
  }
  return tops;
}

function drawChart(pen, width, top, height, title, [before, after, limit], isLogarithmic) {
  const most = Math.max(...before, ...after, 1e-6);
  const ceiling = 1.08 * Math.max(most, isLogarithmic || most > 30 ? Math.max(...limit) : 0);
  const floor = isLogarithmic ? 0.7 * Math.min(most, ...[...before, ...after].filter(v => v > 0)) : 0;
  const scaled = v => isLogarithmic ? Math.log(v / floor) / Math.log(ceiling / floor) : v / ceiling;
  const y = v => top + height * (1 - Math.max(0, Math.min(1, scaled(v))));
  const powers = [-2, -1, 0, 1, 2, 3, 4, 5].flatMap(n => [10 ** n, 3 * 10 ** n]).filter(v => v > floor && v < ceiling);
  pen.fillStyle = "#5b6675";
  pen.textAlign = "right";
  for (const tick of isLogarithmic && powers.length > 1 ? powers : ticks(floor, ceiling, 4)) {
    stroke(pen, new Path2D(`M${MARGIN} ${y(tick)}h${width}`), "#edf0f3", 1);
    pen.fillText(figure(tick), MARGIN - 6, y(tick) + 4);
  }
  pen.textAlign = "left";
  pen.fillText(title + (Math.max(...limit) > ceiling ? "; the limit is far above" : ""), MARGIN, top - 5);
  const outline = values => {
    const path = new Path2D();
    values.forEach((v, x) => {
      if (v < 0 || v > ceiling) return;
      x > 0 && values[x - 1] >= 0 ? path.lineTo(MARGIN + x, y(v)) : path.moveTo(MARGIN + x, y(v));
      path.lineTo(MARGIN + x + 1, y(v));
    });
    return path;
  };
  pen.fillStyle = "#dce1e7";
  before.forEach((v, x) => v > 0 && pen.fillRect(MARGIN + x, y(v), 1, top + height - y(v)));
  stroke(pen, outline(limit), RED, 1);
  stroke(pen, outline(after), BLUE, 1.5);
}

function drawAlong() {
  const [pen, whole, height] = cleared(byId("along"));
  const width = Math.max(1, whole - MARGIN);
  const x = seconds => MARGIN + width * (seconds - span.from) / (span.to - span.from);
  const own = all.filter(i => at(i, OPERATION) === picked.operation);
  if (own.length > 0 && data.operationCount > 1) {
    const left = Math.max(MARGIN, x(startOf(own[0])));
    pen.fillStyle = "#fff8e1";
    pen.fillRect(left, 0, Math.max(0, x(at(own[own.length - 1], SECONDS)) - left), height - 18);
  }
  const each = (height - 18) / (hasLoads ? 2 : 1);
  drawChart(pen, width, 20, each - 24, `Feed, ${data.unit}/min`,
            [FEED_BEFORE, FEED, FEED_LIMIT].map(column => columnsOf(width, i => at(i, column) || -1)), true);
  if (hasLoads) {
    const loads = [LOAD_BEFORE, LOAD].map(column => columnsOf(width, i => 100 * at(i, column)));
    drawChart(pen, width, each + 20, each - 24, `Load, % of the limit; at most ${figure(100 * highest(cuts, i => at(i, LOAD)))}`,
              [...loads, new Float32Array(width).fill(100)], false);
  }
  Object.assign(pen, {fillStyle: "#5b6675", textAlign: "center"});
  const unit = span.to - span.from > 300 ? 60 : 1;
  for (const tick of ticks(span.from / unit, span.to / unit, 10)) {
    pen.fillText(`${+tick.toFixed(3)} ${unit > 1 ? "min" : "s"}`, Math.min(whole - 20, x(tick * unit)), height - 4);
  }
  const now = picked.sample < 0 ? 0 : x((startOf(picked.sample) + at(picked.sample, SECONDS)) / 2);
  if (now >= MARGIN) stroke(pen, new Path2D(`M${now} 0v${height - 18}`), "#000", 1, [3, 3]);
}

function moveSpan(from, length) {
  length = Math.max(total * 1e-6, Math.min(total, length));
  span.from = Math.max(0, Math.min(total - length, from));
  span.to = span.from + length;
}

// The feasible region. Each limit is a straight line in the logarithms of S and of the feed a turn.

function clipped(polygon, [, a, b, c]) {
  const excess = ([x, y]) => a + b * x + c * y - 1e-5;
  return polygon.flatMap((p, n) => {
    const q = polygon[(n + 1) % polygon.length];
    const share = excess(p) / (excess(p) - excess(q));
    const crossing = (excess(p) > 0) !== (excess(q) > 0) ? [[0, 1].map(k => p[k] + share * (q[k] - p[k]))] : [];
    return excess(p) <= 0 ? [p, ...crossing] : crossing;
  });
}

function regionPlot(op) {
  const points = op.points.map(point => point.map(Math.log));
  const range = (k, below, above) => [Math.min(points[0][k], points[1][k]) - below, Math.max(points[0][k], points[1][k]) + above];
  const [[x0, x1], [y0, y1]] = [range(0, 0.7, 0.8), range(1, 0.7, 1.1)];
  const frame = [[x0, y0], [x1, y0], [x1, y1], [x0, y1]];
  const pixel = ([x, y]) => [52 + 380 * (x - x0) / (x1 - x0), 275 - 265 * (y - y0) / (y1 - y0)];
  const outline = polygon => polygon.length > 0 ? `M${polygon.map(pixel).join("L")}` : "";
  const label = (x, y, text, more) => element("text", {x, y, fill: "#5b6675", "text-anchor": "middle", ...more}, text);
  const svg = element("svg", {viewBox: "0 0 440 312", "font-size": 11, role: "img"});
  op.region.forEach(part => svg.append(element("path", {d: outline(part.reduce(clipped, frame)), fill: "#dcf1e6", stroke: "#dcf1e6"})));
  const places = [];
  const drawn = new Set();
  // Of several limits with one name, the nearest counts.
  const slack = ([, a, b, c]) => -(a + b * points[1][0] + c * points[1][1]);
  for (const limit of [...op.region[0]].sort((p, q) => slack(p) - slack(q))) {
    const [name, a, b, c] = limit;
    const ends = clipped(frame, limit).filter(([x, y]) => Math.abs(a + b * x + c * y - 1e-5) < 1e-7).map(pixel);
    const key = `${name} ${Math.sign(b)} ${Math.sign(c)}`;
    if (ends.length < 2 || drawn.has(key)) continue;
    drawn.add(key);
    const binds = Math.abs(slack(limit)) < 0.01 && (op.kept ? [op.limit] : [op.speedLimit, op.feedLimit]).includes(name);
    svg.append(element("path", {d: `M${ends.join("L")}`, stroke: binds ? RED : GREY, "stroke-width": binds ? 1.6 : 1}));
    const [p, q] = ends.sort((u, v) => Math.abs(u[0] - v[0]) < 1e-6 ? v[1] - u[1] : u[0] - v[0]);
    const place = [0.85, 0.15, 0.65, 0.35, 0.5].map(share => [0, 1].map(k => p[k] + share * (q[k] - p[k])))
      .find(([x, y]) => x < 428 && y > 22 && places.every(other => Math.hypot(other[0] - x, other[1] - y) > 48));
    if (place && Math.hypot(q[0] - p[0], q[1] - p[1]) > 70) {
      places.push(place);
      const degrees = Math.atan2(q[1] - p[1], q[0] - p[0]) * 180 / Math.PI;
      svg.append(label(0, -4, name, {transform: `translate(${place}) rotate(${degrees})`, fill: binds ? RED : "#5b6675"}));
    }
  }
  ticks(Math.exp(x0), Math.exp(x1 - 0.05), 5).forEach(v => svg.append(label(pixel([Math.log(v), 0])[0], 290, figure(v))));
  ticks(Math.exp(y0), Math.exp(y1), 5).forEach(v => svg.append(label(48, pixel([0, Math.log(v)])[1] + 4, figure(v), {"text-anchor": "end"})));
  const [before, after] = points.map(pixel);
  svg.append(element("path", {d: `${outline(frame)}Z`, fill: "none", stroke: "#b9c2cd"}),
             label(242, 307, "S, rpm"), label(0, 0, `feed, ${data.unit}/rev`, {transform: "translate(9 142) rotate(-90)"}),
             element("path", {d: `M${before}L${after}`, stroke: BLUE}),
             element("circle", {cx: before[0], cy: before[1], r: 6, fill: "#fff", stroke: "#5b6675", "stroke-width": 1.5}),
             element("circle", {cx: after[0], cy: after[1], r: 4.5, fill: BLUE}));
  return svg;
}

function regionOf(op) {
  if (!op) return [element("p", {}, "This operation is beyond those that the report has room for.")];
  const why = (what, name) => element("p", {}, element("b", {}, what), data.reasons[name]);
  const hasPlot = op.region?.length > 0 && op.points.flat().every(value => value > 0);
  return [element("p", {}, element("b", {}, `T${op.tool} `), `${op.name}, line ${op.line}`),
          hasPlot ? regionPlot(op) : element("p", {class: "hint"}, op.region ? "No cutting law moves this operation, so it has no region." : "The report has no room for this region."),
          ...hasPlot ? [element("p", {class: "hint"}, `Green is allowed, and a red limit has set a value; the ring is before, the dot after. A limit that only a guess passes is drawn at the programmed values.${op.range ? " This is a heavy cut: lighter ones run faster." : ""}`)] : [],
          ...op.kept ? [why("Kept: ", op.limit)] : [why("S: ", op.speedLimit), why("F: ", op.feedLimit === "air" ? "chip-load" : op.feedLimit)]];
}

// The tables.

function fillTable(id, headings, rows, pickRow) {
  const cell = (name, content, n) => element(name, {class: headings[n][1] ?? ""}, ...[content].flat());
  const made = rows.map((cells, index) => {
    const row = element("tr", {tabindex: 0}, ...cells.map((content, n) => cell("td", content, n)));
    row.addEventListener("click", () => pickRow(index));
    row.addEventListener("keydown", event => event.key === "Enter" && pickRow(index));
    return row;
  });
  byId(id).append(element("thead", {}, element("tr", {}, ...headings.map(([text, kind]) => element("th", {class: kind === "n" ? kind : ""}, text)))),
                  element("tbody", {}, ...made));
  return made;
}

/** The new text, with the words that the old one lacks marked. */
function marked(before, after) {
  const words = text => text.split(/([SF]\s*[\d.]+)/i);
  return words(after).map((word, n) => n % 2 === 1 && !words(before).includes(word) ? element("mark", {}, word) : word);
}

const operationRows = fillTable("operations",
  [["line", "n"], ["tool"], ["operation"], ["S", "n"], [`F, ${data.unit}/min`, "n"], ["life, min", "n"], ["saved, s", "n"], ["limit"]],
  data.operations.map(op => [String(op.line), `T${op.tool}`, op.name, change(op.rpm),
    op.range ? `${figure(op.feed[0])} → ${op.range.map(figure).join(" to ")}` : change(op.feed),
    op.life[1] !== null && op.life[1] < 1 ? "under 1?" : change(op.life.map(minutes => minutes && Math.min(minutes, 9999))),
    op.kept ? "kept" : (op.seconds[0] - op.seconds[1]).toFixed(1), data.reasons[op.limit]]),
  index => pick(least(cuts.filter(i => at(i, OPERATION) === index), i => -at(i, LOAD)), index));

const changeRows = fillTable("changes", [["line", "n"], ["before", "code"], ["after", "code"], ["why"]],
  data.changes.map(([line, , before, after, reason]) => [String(line), before, marked(before, after), data.reasons[reason]]),
  index => {
    const [line, operation] = data.changes[index];
    pick(least(cuts, i => Math.abs(at(i, LINE) - line - 0.25) + (at(i, OPERATION) === operation ? 0 : 1e9)), operation, line);
  });

function showRow(rows, index) {
  rows.forEach((row, n) => row.classList.toggle("picked", n === index));
  const row = rows[index];
  const box = row?.closest(".scroll");
  if (row && (row.offsetTop < box.scrollTop + 30 || row.offsetTop + row.offsetHeight > box.scrollTop + box.clientHeight)) {
    box.scrollTop = row.offsetTop - box.clientHeight / 2;
  }
}

function describe(i) {
  const range = at(i, LEAST_FEED) < at(i, FEED) ? `${figure(at(i, LEAST_FEED))} to ` : "";
  const load = at(i, LOAD) < 0 ? "" : ` · load ${change([100 * at(i, LOAD_BEFORE), 100 * at(i, LOAD)].map(Math.round))} %`;
  return `${at(i, LINE) > 0 ? `Line ${at(i, LINE)}` : "In a called file"} at ${clock(startOf(i))} · ` +
         `${pointOf(i).map((v, axis) => "XYZ"[axis] + +v.toFixed(3)).join(" ")} · ` +
         `F ${range ? `${figure(at(i, FEED_BEFORE))} → ${range}${figure(at(i, FEED))}` : change([at(i, FEED_BEFORE), at(i, FEED)])} ${data.unit}/min${load}`;
}

function pick(sample, operation = sample < 0 ? -1 : at(sample, OPERATION), line = sample < 0 ? -1 : at(sample, LINE)) {
  Object.assign(picked, {sample, operation, line});
  byId("picked").textContent = sample < 0 ? "" : describe(sample);
  byId("region").replaceChildren(...regionOf(data.operations[operation]));
  showRow(operationRows, operation);
  showRow(changeRows, data.changes.findLastIndex(change => change[0] <= line && change[1] === operation));
  if (sample >= 0 && (at(sample, SECONDS) < span.from || startOf(sample) > span.to)) {
    moveSpan(startOf(sample) - (span.to - span.from) / 2, span.to - span.from);
  }
  drawPath();
  drawAlong();
}

steer(byId("path"), {
  draw: drawPath,
  click: (x, y) => pick(nearestCut(x, y)),
  drag(dx, dy, moves) {
    if (moves) return Object.assign(camera, {x: camera.x + dx, y: camera.y + dy});
    camera.turn += dx / 150;
    camera.tilt = Math.max(0, Math.min(Math.PI, camera.tilt - dy / 150));
  },
  zoom(factor, x, y) {
    [x, y] = [x - byId("path").clientWidth / 2, y - byId("path").clientHeight / 2];
    Object.assign(camera, {zoom: camera.zoom * factor, x: x + (camera.x - x) * factor, y: y + (camera.y - y) * factor});
  },
});
steer(byId("along"), {
  draw: drawAlong,
  click(x) {
    const [from, to] = [timeAt(x - 1), timeAt(x + 1)];
    // Under the pointer, the peak.
    pick(least(cuts, i => startOf(i) > to ? startOf(i) - to : at(i, SECONDS) < from ? from - at(i, SECONDS) : -2 - at(i, LOAD)));
  },
  drag: dx => moveSpan(timeAt(MARGIN - dx), span.to - span.from),
  zoom: (factor, x) => moveSpan(timeAt(x) - (timeAt(x) - span.from) / factor, (span.to - span.from) / factor),
});
for (const button of document.querySelectorAll("[data-view]")) {
  button.addEventListener("click", () => { look(button.dataset.view); drawPath(); });
}
byId("colour").addEventListener("change", drawPath);
byId("colour").options[2].disabled = !hasLoads;
byId("whole").addEventListener("click", () => { moveSpan(0, total); drawAlong(); });
addEventListener("resize", () => { drawPath(); drawAlong(); });
addEventListener("beforeprint", () => byId("regions").replaceChildren(
  ...data.operations.filter(op => op.region?.length > 0).slice(0, 60).map(op => element("div", {}, ...regionOf(op)))));
const shown = (some, whole, what) => some < whole ? `${some} of ${whole} are shown; ${what}.` : "";
byId("operations-left").textContent = shown(data.operations.length, data.operationCount, "--verbose prints all");
byId("changes-left").textContent = data.changedLines === 0 ? "No line has changed." : shown(data.changes.length, data.changedLines, "they are each operation's first");
look("iso");
pick(least(cuts, i => -at(i, LOAD)));
})();
