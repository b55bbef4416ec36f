// Draws rigid meshes with WebGL, seen by a camera that orbits a point. A pose is a position and a quaternion x y z w.
const plus = (a, b, scale = 1) => a.map((value, axis) => value + scale * b[axis]);
const dot = (a, b) => a.reduce((sum, value, axis) => sum + value * b[axis], 0);
const cross = ([a, b, c], [x, y, z]) => [b * z - c * y, c * x - a * z, a * y - b * x];
const normalized = vector => { const size = Math.hypot(...vector) || 1; return vector.map(value => value / size); };
const radians = degrees => degrees * Math.PI / 180;
const IDENTITY = [0, 0, 0, 0, 0, 0, 1];

function transformed(pose, point) {
  const axis = pose.slice(3, 6), turned = cross(axis, plus(cross(axis, point), point, pose[6]));
  return plus(plus(pose.slice(0, 3), point), turned, 2);
}

// The position and the normal of each triangle's corners. Faces that meet at under 35° are shaded as one curved surface.
function shadedCorners(vertices, faces) {
  const point = index => [...vertices.subarray(3 * index, 3 * index + 3)];
  const normals = [], around = Array.from({length: vertices.length / 3}, () => []);
  for (let first = 0; first < faces.length; first += 3) {
    const corners = [...faces.subarray(first, first + 3)], [a, b, c] = corners.map(point);
    normals.push(normalized(cross(plus(b, a, -1), plus(c, a, -1))));
    for (const index of corners) if (around[index].length < 32) around[index].push(normals.at(-1));
  }
  const data = new Float32Array(6 * faces.length), smooth = Math.cos(radians(35));
  faces.forEach((index, corner) => {
    const own = normals[Math.floor(corner / 3)];
    const alike = around[index].filter(normal => dot(normal, own) > smooth);
    data.set([...point(index), ...alike.reduce((sum, normal) => plus(sum, normal), own.map(part => part / 100))], 6 * corner);
  });
  return data;
}

// `view` has a centre and a distance in m, and a yaw and a pitch in degrees, as the View of the Python code has.
class Camera {
  constructor(element, fieldOfView, onMove) {
    Object.assign(this, {element, fieldOfView});
    const pointers = new Map();
    const spread = () => { const [a, b] = pointers.values(); return Math.hypot(a[0] - b[0], a[1] - b[1]); };
    element.oncontextmenu = event => event.preventDefault();
    element.onpointerdown = event => {
      element.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, [event.clientX, event.clientY]);
    };
    element.onpointerup = element.onpointercancel = event => pointers.delete(event.pointerId);
    element.onpointermove = event => {
      if (!pointers.has(event.pointerId)) return;
      const now = [event.clientX, event.clientY], [dx, dy] = plus(now, pointers.get(event.pointerId), -1);
      const before = pointers.size === 2 && spread();
      pointers.set(event.pointerId, now);
      if (before) this.view.distance *= before / (spread() || before);
      if (before || event.buttons > 1 || event.shiftKey) this.pan(dx / pointers.size, dy / pointers.size);
      else this.orbit(dx, dy);
      onMove();
    };
    element.addEventListener("wheel", event => {
      event.preventDefault();
      this.view.distance *= Math.exp(event.deltaY / (event.deltaMode ? 30 : 800));
      onMove();
    }, {passive: false});
  }

  orbit(dx, dy) {
    this.view.yaw -= 0.4 * dx;
    this.view.pitch = Math.max(-89, Math.min(89, this.view.pitch - 0.4 * dy));
  }

  pan(dx, dy) {
    const scale = this.view.distance / this.focalLength;
    this.view.centre = plus(plus(this.view.centre, this.right, -dx * scale), this.up, dy * scale);
  }

  // Computes the camera's axes, its position, and its focal length in pixels. The field of view spans the shorter side.
  update() {
    const yaw = radians(this.view.yaw), pitch = radians(this.view.pitch);
    [this.width, this.height] = [this.element.clientWidth, this.element.clientHeight];
    this.forward = [-Math.sin(yaw) * Math.cos(pitch), Math.cos(yaw) * Math.cos(pitch), Math.sin(pitch)];
    this.right = [Math.cos(yaw), Math.sin(yaw), 0];
    this.up = cross(this.right, this.forward);
    this.eye = plus(this.view.centre, this.forward, -this.view.distance);
    this.focalLength = Math.min(this.width, this.height) / 2 / Math.tan(radians(this.fieldOfView / 2));
    this.near = this.view.distance / 20;
  }

  // The pixel at which a point is seen, or null if the point is behind the camera.
  pixelOf(point) {
    const ray = plus(point, this.eye, -1), depth = dot(ray, this.forward), scale = this.focalLength / depth;
    return depth < this.near ? null : [this.width / 2 + scale * dot(ray, this.right), this.height / 2 - scale * dot(ray, this.up)];
  }
}

const VERTEX_SHADER = `
  attribute vec3 point, normal;
  uniform vec3 position, eye, lens;  // lens: the scales of x and y, and the depth of the near plane
  uniform vec4 quaternion;
  uniform mat3 axes;  // the camera's right, up and forward
  varying vec3 facing, ray;
  vec3 turned(vec3 v) { return v + 2.0 * cross(quaternion.xyz, cross(quaternion.xyz, v) + quaternion.w * v); }
  void main() {
    ray = (position + turned(point) - eye) * axes;
    facing = turned(normal) * axes;
    gl_Position = vec4(ray.xy * lens.xy, ray.z - 2.0 * lens.z, ray.z);
  }`;
const FRAGMENT_SHADER = `
  precision highp float;
  uniform vec4 colour;
  varying vec3 facing, ray;
  void main() {
    vec3 n = normalize(facing), toEye = -normalize(ray), light = normalize(vec3(-0.4, 0.75, -0.55));
    if (dot(n, toEye) < -0.2) n = -n;  // a mesh's faces may be wound either way
    float diffuse = 0.4 + 0.45 * max(dot(n, light), 0.0) + 0.25 * abs(dot(n, toEye));
    float gloss = 0.16 * pow(max(dot(n, normalize(light + toEye)), 0.0), 30.0);
    gl_FragColor = vec4(min(colour.rgb * diffuse + gloss, 1.0), 1.0) * colour.a;
  }`;

class Renderer {
  constructor(gl) {
    const program = gl.createProgram();
    for (const [kind, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    ["point", "normal"].forEach((name, index) => { gl.bindAttribLocation(program, index, name); gl.enableVertexAttribArray(index); });
    gl.linkProgram(program);
    gl.useProgram(program);
    for (const feature of [gl.DEPTH_TEST, gl.BLEND, gl.POLYGON_OFFSET_FILL]) gl.enable(feature);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    const names = ["position", "quaternion", "eye", "lens", "axes", "colour"];
    this.gl = gl;
    this.uniforms = Object.fromEntries(names.map(name => [name, gl.getUniformLocation(program, name)]));
  }

  // Stores a position and a normal for each corner, and returns the shape for `draw`.
  shape(corners, mode = this.gl.TRIANGLES) {
    const gl = this.gl, buffer = gl.createBuffer();
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.bufferData(gl.ARRAY_BUFFER, corners, gl.STATIC_DRAW);
    return {buffer, mode, count: corners.length / 6};
  }

  // Each item has a shape, a pose and a colour: red, green, blue and alpha.
  draw(camera, items) {
    const {gl, uniforms} = this, scale = 2 * camera.focalLength;
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniform3fv(uniforms.eye, camera.eye);
    gl.uniform3f(uniforms.lens, scale / camera.width, scale / camera.height, camera.near);
    gl.uniformMatrix3fv(uniforms.axes, false, [...camera.right, ...camera.up, ...camera.forward]);
    // What is transparent comes last, hides nothing, and gives way to an opaque surface in the same place.
    for (const {shape, pose, colour} of items.sort((a, b) => b.colour[3] - a.colour[3])) {
      gl.depthMask(colour[3] === 1);
      gl.polygonOffset(...(colour[3] === 1 ? [0, 0] : [2, 40]));
      gl.uniform3fv(uniforms.position, pose.slice(0, 3));
      gl.uniform4fv(uniforms.quaternion, pose.slice(3));
      gl.uniform4fv(uniforms.colour, colour);
      gl.bindBuffer(gl.ARRAY_BUFFER, shape.buffer);
      for (const index of [0, 1]) gl.vertexAttribPointer(index, 3, gl.FLOAT, false, 24, 12 * index);
      gl.drawArrays(shape.mode, 0, shape.count);
    }
  }
}
