format: 1
name: scene
seed: 0
robot:
  name: ur5
  packages: {}
  urdf: null
  xacro_args: {}
  dh: null
  tip: null
  base:
    position: [0.0, 0.0, 0.0]
    rpy: [0.0, 0.0, 0.0]
  gravity: [0.0, 0.0, -9.81]
  tool:
    position: [0.0, 0.0, 0.0]
    rpy: [0.0, 0.0, 0.0]
    name: parallel_gripper
    urdf: null
  gripper: null
  payload:
    mass: 0.0
    com: [0.0, 0.0, 0.0]
    inertia: [0.0, 0.0, 0.0]
  rotor_inertia: null
  viscous_friction: null
  coulomb_friction: null
  friction_exponent: null
  torque_offset: null
  max_effort: null
  max_speed: null
  max_acceleration: null
  motors: null
  drive: torque
  mass_scale: [1.0]
  links: {}
  joint_stiffness: null
  joint_damping: null
  backlash: null
  encoder_counts: null
  encoder_noise: null
  encoder_side: motor
  command_delay: 0.0
model: {}
gravity: null
duration: 0.1
period: 0.005
substeps: 10
start: [3.141592653589793, -1.5707963267948966, 1.5707963267948966, -1.5707963267948966, -1.5707963267948966, 
    0.0]
reference:
  type: program
  moves:
  - {type: grip, width: 0.02, force: 20.0, duration: null}
  times: null
  start: null
controller: {type: position, bandwidth: 40.0}
sensor:
  force_noise: 0.0
  torque_noise: 0.0
  bias: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
  force_range: null
  torque_range: null
  delay: 0.0
  cutoff: null
  calibration: null
disturbances: []
scene:
  cube:
    box: [0.04, 0.04, 0.04]
    scale: [1.0, 1.0, 1.0]
    packages: {}
    xacro_args: {}
    position: [-1.0, 0.0, 1.0]
    rpy: [0.0, 0.0, 0.0]
    mass: 0.2
    free: false
    damping: 0.0
    joints: {}
    ignore: []
  belt:
    box: [0.3, 0.3, 0.02]
    scale: [1.0, 1.0, 1.0]
    packages: {}
    xacro_args: {}
    position: [-1.0, 1.0, 0.0]
    rpy: [0.0, 0.0, 0.0]
    free: false
    motion:
      velocity: [0.1, 0.0, 0.0]
      spin: [0.0, 0.0, 0.0]
      amplitude: [0.0, 0.0, 0.0]
      phase: 0.0
      times: []
      offsets: []
    damping: 0.0
    joints: {}
    ignore: []
floor: -0.5
self_collision: false
task:
  type: door
  position: [0.8, 0.1, 0.35]
  rpy: [0.0, 0.0, 0.0]
  radius: 0.4
  hinge_error: [0.0, 0.0, 0.0]
  handle_error: [0.0, 0.0, 0.0]
  friction: 1.0
  angle: 1.0471975511965976
  force_limit: 60.0
  cross_force_limit: 20.0
expect:
  cube.z: {below: 1.0, above: null, equals: null}
