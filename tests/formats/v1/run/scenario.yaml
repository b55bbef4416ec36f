format: 1
name: sample
seed: 0
robot:
  name: scara
  packages: {}
  urdf: null
  xacro_args: {}
  dh: null
  tip: null
  base:
    position: [0.0, 0.0, 0.0]
    rpy: [0.0, 0.0, 0.0]
  tool:
    position: [0.0, 0.0, 0.0]
    rpy: [0.0, 0.0, 0.0]
    name: null
    urdf: null
  payload:
    mass: 0.0
    com: [0.0, 0.0, 0.0]
    inertia: [0.0, 0.0, 0.0]
  rotor_inertia: null
  viscous_friction: null
  coulomb_friction: null
  max_effort: null
  motors: null
  drive: torque
  mass_scale: [1.0]
model: {}
duration: 0.1
period: 0.005
substeps: 1
start: [0.5235987755982988, 1.0471975511965976, 0.1]
reference:
  type: quintic
  times: [0.0, 1.0]
  points:
  - [0.5235987755982988, 1.0471975511965976, 0.1]
  - [0.6981317007977318, 0.8726646259971648, 0.15]
controller:
  type: pd
  kp: [20.0, 10.0, 50.0]
  kd: [5.0, 2.0, 10.0]
sensor:
  force_noise: 0.0
  torque_noise: 0.0
  bias: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
  force_range: null
  torque_range: null
  delay: 0.0
  cutoff: null
  calibration: null
disturbances:
- type: joint_torque
  start: 0.05
  stop: 0.08
  shape: step
  frequency: null
  value: [0.2, 0.0, 0.0]
task: {type: none}
expect:
  max_joint_error: {below: 0.01, above: null, equals: null}
