format: 1
name: armrig/Reach-v0
seed: 0
engine: mujoco
robot:
  name: ur5
  packages: {}
  urdf: null
  xacro_args: {}
  mjcf: null
  dh: null
  tip: null
  base:
    position: [0.0, 0.0, 0.0]
    rpy: [0.0, 0.0, 0.0]
  gravity: [0.0, 0.0, -9.81]
  tool:
    position: [0.0, 0.0, 0.0]
    rpy: [0.0, 0.0, 0.0]
    name: null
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
duration: 4.0
period: 0.005
substeps: 1
start: [3.141592653589793, -1.5707963267948966, 1.5707963267948966, -1.5707963267948966, -1.5707963267948966, 
    0.0]
reference: {type: hold}
controller:
  type: policy
  actions: actions.npy
  action_mode: joint_target
  ticks_per_step: 10
  randomize:
    pose_error: 0.0
    yaw_error: 0.0
    friction: null
    joint_friction: [0.0, 0.0]
    payload: [0.0, 0.0]
    masses: [1.0, 1.0]
    noise: [1.0, 1.0]
    delay: null
    push: [0.0, 0.0]
  redraw: false
  options:
    joint_friction: 0.0
    payload: 0.0
    masses: [1.0, 1.0, 1.0, 1.0, 1.0, 1.0]
    noise: 1.0
  random_state:
    bit_generator: PCG64
    state: {state: 323726261719206589602543583274561722519, inc: 222003063171874261427395693950637096479}
    has_uint32: 0
    uinteger: 0
sensor:
  force_noise: 0.3
  torque_noise: 0.01
  bias: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
  force_range: null
  torque_range: null
  delay: 0.0
  cutoff: 40.0
  calibration: null
disturbances: []
scene: {}
floor: null
self_collision: false
task: {type: reach}
expect: {}
strict: false
allow: []
