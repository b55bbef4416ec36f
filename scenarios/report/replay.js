// Plays the data of replay.py. It draws with renderer.js, and shares `clock` with charts.js.
const byId = id => document.getElementById(id);
const replay = JSON.parse(byId("replay-data").textContent), runs = replay.runs, isComparison = runs.length > 1;
const [stage, slider, play, speed, caption] = ["stage", "slider", "play", "speed", "caption"].map(byId);
const [sceneCanvas, overlay] = stage.querySelectorAll("canvas"), pen = overlay.getContext("2d");
const gl = sceneCanvas.getContext("webgl"), renderer = gl && new Renderer(gl);
const camera = new Camera(stage, replay.fieldOfView, requestDraw);
const end = Math.max(...runs.map(run => run.times.at(-1))), hiddenBodies = new Set();
const AXES = [["#d62728", [1, 0, 0]], ["#2ca02c", [0, 1, 0]], ["#1f77b4", [0, 0, 1]]];
const TOOL_FORCE = "#d6006f", CONTACT_FORCE = "#0b6e4f", PATH = "#1f5fbf";
const MAX_TURN = radians(30);  // between two frames; poses that are further apart say too little of the way between
let time = 0, playedAt = null, isDrawDue = false;

const unpacked = (text, Type = Float32Array) => new Type(Uint8Array.from(atob(text), letter => letter.charCodeAt(0)).buffer);
function posesOf(text) {
  const values = unpacked(text);
  return Array.from({length: values.length / 7}, (_, frame) => [...values.subarray(7 * frame, 7 * frame + 7)]);
}

// The last frame at or before a time, the share of the way to the next one, and the nearer of the two.
function frameAt({times}, t) {
  const before = Math.max(0, times.findLastIndex(each => each <= t));
  const share = before + 1 < times.length ? (t - times[before]) / (times[before + 1] - times[before]) : 0;
  return {before, share, nearest: before + Math.round(share)};
}

const alignment = (a, b) => dot(a.slice(3), b.slice(3));  // the cosine of half the angle between two poses, or minus that
function poseAt(poses, {before, share}) {
  const a = poses[before] ?? poses[0], b = poses[before + 1] ?? a, sign = alignment(a, b) < 0 ? -1 : 1;
  const mixed = a.map((value, index) => (1 - share) * value + share * b[index] * (index < 3 ? 1 : sign));
  return [...mixed.slice(0, 3), ...normalized(mixed.slice(3))];
}

// Where a run is now. If the arm turns far between two frames, the nearer frame is shown as it is.
function momentOf(run) {
  const moment = frameAt(run, time), next = moment.before + 1;
  const turnsFar = poses => poses[next] && Math.abs(alignment(poses[next - 1], poses[next])) < Math.cos(MAX_TURN / 2);
  const jumps = run.meshes.some(mesh => mesh.isArm && turnsFar(run.poses[mesh.link]));
  return jumps ? {...moment, before: moment.nearest, share: 0} : moment;
}

// A horizontal grid under all that the scene holds at the start.
function gridShape(height) {
  const {centre, distance} = replay.views.whole, step = 10 ** Math.round(Math.log10(distance / 20)), corners = [];
  const [x, y] = centre.map(value => step * Math.round(value / step)), count = Math.ceil(0.4 * distance / step), half = count * step;
  for (let line = -count; line <= count; line++)
    for (const [a, b] of [[line * step, -half], [line * step, half], [-half, line * step], [half, line * step]])
      corners.push(x + a, y + b, height - 0.001, 0, 0, 1);
  return renderer.shape(new Float32Array(corners), gl.LINES);
}

function stroke(points, colour, width) {
  Object.assign(pen, {strokeStyle: colour, lineWidth: width, lineJoin: "round", lineCap: "round"});
  pen.beginPath();
  let isDown = false;
  for (const pixel of points.map(point => camera.pixelOf(point))) {
    if (pixel) isDown ? pen.lineTo(...pixel) : pen.moveTo(...pixel);
    isDown = Boolean(pixel);
  }
  pen.stroke();
}

function drawArrow(ends, colour, label, line) {
  const [tail, head] = ends.map(point => camera.pixelOf(point));
  if (!tail || !head) return;
  const [x, y] = normalized(plus(head, tail, -1));
  stroke(ends, "white", 5);
  stroke(ends, colour, 3);
  Object.assign(pen, {fillStyle: colour, strokeStyle: "white", font: "600 13px system-ui, sans-serif"});
  pen.beginPath();
  for (const [along, across] of [[6, 0], [-7, 6], [-7, -6]]) pen.lineTo(head[0] + along * x - across * y, head[1] + along * y + across * x);
  pen.fill();
  for (const paint of ["strokeText", "fillText"]) pen[paint](label, head[0] + 12, head[1] + 16 * line);
}

function drawAxes(pose) {
  for (const [colour, axis] of AXES)
    stroke([pose.slice(0, 3), transformed(pose, axis.map(part => part * camera.view.distance / 36))], colour, 2);
}

// The path, the tool's frame and the forces are drawn over the scene, so that no body hides them.
function drawMarks(run, moment, index) {
  const tip = poseAt(run.tips, moment), path = run.tips.map(pose => pose.slice(0, 3)), colour = run.colour ?? PATH;
  stroke(path, `${colour}50`, 1.5);
  stroke([...path.slice(0, moment.before + 1), tip.slice(0, 3)], colour, 2);
  drawAxes(tip);
  for (const {body, ends, label} of isComparison ? [] : run.contacts[moment.nearest])
    if (!hiddenBodies.has(body)) drawArrow(ends, CONTACT_FORCE, `${body} ${label}`, 1);
  const force = run.forces[moment.nearest];
  if (force) drawArrow(force.ends.map(point => plus(plus(point, force.ends[0], -1), tip)), run.colour ?? TOOL_FORCE, force.label, index);
}

// In a comparison, all that moves has its run's colour, and the runs after the first are transparent.
function colourOf(run, mesh, index) {
  if (!isComparison) return mesh.colour;
  const own = [1, 3, 5].map(digit => parseInt(run.colour.slice(digit, digit + 2), 16) / 255);
  const tint = mesh.isArm || run.poses[mesh.link].length > 1 ? 0.7 : 0;
  return [...own.map((part, rgb) => tint * part + (1 - tint) * mesh.colour[rgb]), mesh.colour[3] * (index ? 0.4 : 1)];
}

function draw() {
  camera.update();
  const size = [camera.width, camera.height].map(side => Math.round(side * devicePixelRatio));
  for (const canvas of [sceneCanvas, overlay])
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, camera.width, camera.height);
  drawAxes(IDENTITY);
  const items = [{shape: grid, pose: IDENTITY, colour: [0.4, 0.45, 0.5, 0.25]}];
  runs.filter(run => !run.isHidden).forEach((run, index) => {
    const moment = momentOf(run);
    for (const mesh of run.meshes.filter(mesh => !hiddenBodies.has(mesh.body)))
      items.push({shape: mesh.shape, pose: poseAt(run.poses[mesh.link], moment), colour: colourOf(run, mesh, index)});
    drawMarks(run, moment, index);
  });
  renderer?.draw(camera, items);
}

function requestDraw() {
  if (isDrawDue) return;
  isDrawDue = true;
  requestAnimationFrame(() => {
    isDrawDue = false;
    if (playedAt !== null) advance();
    draw();
  });
}

function show(t) {
  slider.value = time = t;
  const readings = isComparison ? [] : [runs[0].captions[frameAt(runs[0], t).nearest]];
  caption.textContent = [`${t.toFixed(playedAt === null ? 3 : 2)} s`, ...readings].join(", ");
  slider.setAttribute("aria-valuetext", caption.textContent);
  clock.dispatchEvent(new CustomEvent("show", {detail: t}));
  requestDraw();
}

// The clock sets the pace, so a slow computer skips frames and keeps the speed.
function advance() {
  const now = performance.now(), next = time + speed.value * (now - playedAt) / 1000;
  playedAt = now;
  next < end ? show(next) : pauseAt(end);
}

// A paused replay shows the nearest frame, so that its pose and its numbers are those of one row of the trace.
function pauseAt(t) {
  playedAt = null;
  play.textContent = "Play";
  const candidates = runs.map(run => run.times[frameAt(run, Math.max(t, 0)).nearest]);
  show(candidates.sort((a, b) => Math.abs(a - t) - Math.abs(b - t))[0]);
}

function start() {
  playedAt = performance.now();
  play.textContent = "Pause";
  show(time < end ? time : 0);
}

function lookAt(name) {
  camera.view = {...replay.views[name]};
  requestDraw();
}

function addBodySwitch(name) {
  const label = document.createElement("label"), box = Object.assign(document.createElement("input"), {type: "checkbox", checked: true});
  box.onchange = () => { box.checked ? hiddenBodies.delete(name) : hiddenBodies.add(name); requestDraw(); };
  label.append(box, name);
  byId("bodies").append(label);
}

let lowest = 0;
for (const run of runs) {
  Object.assign(run, {tips: posesOf(run.tips), poses: run.poses.map(posesOf)});
  for (const mesh of run.meshes) {
    const faces = unpacked(mesh.faces, mesh.indexBytes === 2 ? Uint16Array : Uint32Array);
    const vertices = unpacked(mesh.vertices);
    mesh.shape = renderer?.shape(shadedCorners(vertices, faces));
    for (let first = 0; first < vertices.length; first += 3)
      lowest = Math.min(lowest, transformed(run.poses[mesh.link][0], [...vertices.subarray(first, first + 3)])[2]);
  }
}
const grid = renderer && gridShape(lowest);
const incomplete = [...new Set(runs.flatMap(run => run.incomplete))].join(", ");
if (renderer) byId("remark").textContent = incomplete && `A mesh is too large to draw, or cannot be read, in: ${incomplete}.`;
new Set(runs.flatMap(run => run.meshes.map(mesh => mesh.body))).forEach(addBodySwitch);
document.querySelectorAll("[data-run-colour]").forEach((box, index) => {
  runs[index].colour = box.dataset.runColour;
  box.onchange = () => { runs[index].isHidden = !box.checked; requestDraw(); };
});
for (const button of document.querySelectorAll("[data-view]")) button.onclick = () => lookAt(button.dataset.view);
for (const element of document.querySelectorAll("[data-time]")) {
  const t = Number(element.dataset.time), mark = document.createElement("i");
  element.onclick = () => { pauseAt(t); stage.scrollIntoView({block: "nearest"}); };
  mark.style.left = `${100 * Math.min(t / end, 1)}%`;
  byId("marks").append(mark);
}
slider.max = end;
slider.oninput = () => pauseAt(slider.valueAsNumber);
slider.onkeydown = event => {
  const step = {ArrowLeft: -1, ArrowRight: 1}[event.key], longest = runs.find(run => run.times.at(-1) === end);
  if (!step) return;
  event.preventDefault();
  pauseAt(longest.times[frameAt(longest, time).nearest + step] ?? time);
};
speed.value = [...speed.options].find(option => option.value >= 1 && end / option.value <= 60)?.value ?? 50;
play.onclick = () => playedAt === null ? start() : pauseAt(time);
clock.addEventListener("point", event => playedAt === null && pauseAt(event.detail));
new ResizeObserver(requestDraw).observe(stage);
lookAt("action");
pauseAt(0);
