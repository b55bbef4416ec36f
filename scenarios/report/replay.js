// The 3D replay. It shares `clock` with charts.js.
const replay = JSON.parse(document.getElementById("replay-data").textContent);
const [stage, slider, play, caption] = ["stage", "slider", "play", "caption"].map(id => document.getElementById(id));
const AXES = [["#d62728", [1, 0, 0]], ["#2ca02c", [0, 1, 0]], ["#1f77b4", [0, 0, 1]]];
const GAP = [null, null, null];
let playing = null, drawn = null, drawing = false;

// A point of a frame, in the base's. A pose is a position and a quaternion x y z w.
function placed([px, py, pz, x, y, z, w], [a, b, c]) {
  const [u, v, s] = [2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)];
  return [px + a + w * u + y * s - z * v, py + b + w * v + z * u - x * s, pz + c + w * s + x * v - y * u];
}
const columns = points => ({x: points.map(p => p[0]), y: points.map(p => p[1]), z: points.map(p => p[2])});
const thirds = flat => Array.from({length: flat.length / 3}, (_, k) => flat.slice(3 * k, 3 * k + 3));
const line = (color, width, more) => ({type: "scatter3d", mode: "lines", line: {color, width}, hoverinfo: "skip", ...more});

function meshOf({colour, parts}) {
  const faces = [];
  let first = 0;
  for (const part of parts) {
    part.points = thirds(part.vertices);
    for (const face of thirds(part.faces)) faces.push(face.map(corner => corner + first));
    first += part.points.length;
  }
  const {x: i, y: j, z: k} = columns(faces);
  return {
    type: "mesh3d", i, j, k, hoverinfo: "skip", flatshading: true, opacity: colour[3],
    color: `rgb(${colour.slice(0, 3).map(share => Math.round(255 * share))})`,
    lighting: {ambient: 0.6, diffuse: 0.7, specular: 0, facenormalsepsilon: 0},
  };
}

// The points of each trace that moves: the meshes, the frames' axes and the forces.
function pointsAt(frame) {
  const poseOf = link => replay.poses[link][frame] ?? replay.poses[link][0], size = replay.reach / 7;
  const axes = AXES.map(([, axis]) => [[0, 0, 0, 0, 0, 0, 1], replay.tips[frame]].flatMap(
    pose => [pose.slice(0, 3), placed(pose, axis.map(part => size * part)), GAP]));
  const meshes = replay.meshes.map(mesh => mesh.parts.flatMap(part => part.points.map(p => placed(poseOf(part.link), p))));
  const contacts = replay.contacts[frame];
  return [
    ...[...meshes, ...axes, replay.arrows[frame] ?? [GAP]].map(columns),
    {...columns([GAP, ...contacts.flatMap(({ends}) => [...ends, GAP])]), text: ["", ...contacts.flatMap(({label}) => ["", label, ""])]},
  ];
}

async function show() {
  const frame = slider.valueAsNumber;
  caption.textContent = replay.captions[frame];
  slider.setAttribute("aria-valuetext", caption.textContent);
  clock.dispatchEvent(new CustomEvent("show", {detail: replay.times[frame]}));
  if (drawing || frame === drawn) return;
  drawing = true;
  const points = pointsAt(drawn = frame), each = axis => points.map(trace => trace[axis]);
  await Plotly.restyle(stage, {x: each("x"), y: each("y"), z: each("z"), text: each("text")}, points.map((_, index) => index));
  requestAnimationFrame(() => { drawing = false; show(); });
}

function seek(time) {
  const gaps = replay.times.map(each => Math.abs(each - time));
  slider.value = gaps.indexOf(Math.min(...gaps));
  show();
}

function setPlaying(on) {
  clearInterval(playing);
  const end = replay.times.at(-1), speed = Math.max(1, end / 30), began = performance.now();
  const from = replay.times[slider.valueAsNumber];
  playing = on ? setInterval(() => seek((from + speed * (performance.now() - began) / 1000) % (end + 0.5)), 40) : null;
  play.textContent = on ? "Pause" : "Play";
}

const traces = [
  ...replay.meshes.map(meshOf),
  ...AXES.map(([colour], index) => line(colour, 4, {name: "frames", legendgroup: "frames", showlegend: !index})),
  line("#e6007e", 7, {name: "force on the tool", mode: "lines+markers", marker: {size: [0, 7], opacity: 1}}),
  line("#0b6e4f", 7, {
    name: "contact forces", mode: "lines+text", textposition: "middle right", textfont: {color: "#0b6e4f", size: 18},
    showlegend: replay.contacts.some(contacts => contacts.length),
  }),
];
pointsAt(0).forEach((points, index) => Object.assign(traces[index], points));
const axisAt = index => ({
  range: [replay.centre[index] - replay.reach, replay.centre[index] + replay.reach],
  showspikes: false, nticks: 5, title: {text: `${"xyz"[index]} (m)`}, tickfont: {size: 10},
});
Plotly.newPlot(stage, [...traces, line("#555", 2, {name: "tip path", ...columns(replay.tips)})], {
  margin: {l: 0, r: 0, t: 0, b: 0}, legend: {x: 0, y: 1},
  scene: {
    xaxis: axisAt(0), yaxis: axisAt(1), zaxis: axisAt(2), aspectmode: "cube", hovermode: false,
    camera: {eye: {x: 0.55, y: -1.15, z: 0.45}}, dragmode: "turntable", uirevision: 1,
  },
}, {responsive: true, displayModeBar: false}).then(show);
slider.addEventListener("input", () => { setPlaying(false); show(); });
play.addEventListener("click", () => setPlaying(playing === null));
clock.addEventListener("point", event => playing === null && seek(event.detail));
