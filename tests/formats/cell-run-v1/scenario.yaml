format: 1
name: ur5-cell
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
duration: 0.05
period: 0.005
substeps: 1
start: [3.141592653589793, -1.5707963267948966, 1.5707963267948966, -1.5707963267948966, -1.5707963267948966, 
    0.0]
reference:
  type: program
  moves:
  - type: plan
    frame: part
    touch: []
    to: null
    position: [0.0, 0.0, 0.05]
    rpy: [3.141592653589793, 0.0, -1.5707963267948966]
    pace: 0.5
    clearance: 0.01
  - type: line
    frame: part
    touch: []
    rpy: null
    orientation: null
    speed: 0.1
    acceleration: 0.5
    turn_speed: 0.7853981633974483
    to: [0.0, 0.0, 0.01]
  - {type: grip, width: 0.0, force: 40.0, duration: null}
  - type: plan
    frame: nest
    touch: []
    to: null
    position: [0.0, 0.0, 0.07]
    rpy: [3.141592653589793, 0.0, -1.5707963267948966]
    pace: 0.5
    clearance: 0.01
  - type: line
    frame: nest
    touch: []
    rpy: null
    orientation: null
    speed: 0.1
    acceleration: 0.5
    turn_speed: 0.7853981633974483
    to: [0.0, 0.0, 0.0375]
  - {type: grip, width: 0.08, force: null, duration: null}
  - type: line
    frame: part
    touch: []
    rpy: null
    orientation: null
    speed: 0.1
    acceleration: 0.5
    turn_speed: 0.7853981633974483
    to: [0.0, 0.0, 0.08]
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
  table:
    box: [0.5, 0.9, 0.04]
    scale: [1.0, 1.0, 1.0]
    packages: {}
    xacro_args: {}
    position: [0.5, 0.0, 0.08]
    rpy: [0.0, 0.0, 0.0]
    free: false
    damping: 0.0
    joints: {}
    ignore: []
  bin_west:
    box: [0.01, 0.2, 0.08]
    scale: [1.0, 1.0, 1.0]
    packages: {}
    xacro_args: {}
    position: [0.395, -0.25, 0.14]
    rpy: [0.0, 0.0, 0.0]
    free: false
    damping: 0.0
    joints: {}
    ignore: []
    colour: blue
  bin_east:
    box: [0.01, 0.2, 0.08]
    scale: [1.0, 1.0, 1.0]
    packages: {}
    xacro_args: {}
    position: [0.605, -0.25, 0.14]
    rpy: [0.0, 0.0, 0.0]
    free: false
    damping: 0.0
    joints: {}
    ignore: []
    colour: blue
  bin_south:
    box: [0.2, 0.01, 0.08]
    scale: [1.0, 1.0, 1.0]
    packages: {}
    xacro_args: {}
    position: [0.5, -0.355, 0.14]
    rpy: [0.0, 0.0, 0.0]
    free: false
    damping: 0.0
    joints: {}
    ignore: []
    colour: blue
  bin_north:
    box: [0.2, 0.01, 0.08]
    scale: [1.0, 1.0, 1.0]
    packages: {}
    xacro_args: {}
    position: [0.5, -0.145, 0.14]
    rpy: [0.0, 0.0, 0.0]
    free: false
    damping: 0.0
    joints: {}
    ignore: []
    colour: blue
  post:
    cylinder: [0.03, 0.3]
    scale: [1.0, 1.0, 1.0]
    packages: {}
    xacro_args: {}
    position: [0.5, -0.02, 0.25]
    rpy: [0.0, 0.0, 0.0]
    free: false
    damping: 0.0
    joints: {}
    ignore: []
    colour: yellow
  nest:
    box: [0.064, 0.064, 0.004]
    scale: [1.0, 1.0, 1.0]
    packages: {}
    xacro_args: {}
    position: [0.5, 0.25, 0.102]
    rpy: [0.0, 0.0, 0.0]
    free: false
    damping: 0.0
    joints: {}
    ignore: []
  nest_west:
    box: [0.01, 0.064, 0.01]
    scale: [1.0, 1.0, 1.0]
    packages: {}
    xacro_args: {}
    position: [0.473, 0.25, 0.109]
    rpy: [0.0, 0.0, 0.0]
    free: false
    damping: 0.0
    joints: {}
    ignore: []
  nest_east:
    box: [0.01, 0.064, 0.01]
    scale: [1.0, 1.0, 1.0]
    packages: {}
    xacro_args: {}
    position: [0.527, 0.25, 0.109]
    rpy: [0.0, 0.0, 0.0]
    free: false
    damping: 0.0
    joints: {}
    ignore: []
  nest_south:
    box: [0.044, 0.01, 0.01]
    scale: [1.0, 1.0, 1.0]
    packages: {}
    xacro_args: {}
    position: [0.5, 0.223, 0.109]
    rpy: [0.0, 0.0, 0.0]
    free: false
    damping: 0.0
    joints: {}
    ignore: []
  nest_north:
    box: [0.044, 0.01, 0.01]
    scale: [1.0, 1.0, 1.0]
    packages: {}
    xacro_args: {}
    position: [0.5, 0.277, 0.109]
    rpy: [0.0, 0.0, 0.0]
    free: false
    damping: 0.0
    joints: {}
    ignore: []
  part:
    box: [0.04, 0.04, 0.05]
    scale: [1.0, 1.0, 1.0]
    packages: {}
    xacro_args: {}
    position: [0.5, -0.25, 0.125]
    rpy: [0.0, 0.0, 0.0]
    offset:
      position: [0.001, 0.0, 0.0]
      rpy: [0.0, 0.0, 0.0]
    mass: 0.3
    free: false
    damping: 0.0
    joints: {}
    ignore: []
    colour: orange
floor: null
self_collision: false
task: {type: none}
expect: {}
strict: true
allow: [collision]
