# The UR5 picks a cube off a table and sets it on a shelf, from this file alone.
format: 1
robot: {name: ur5, tool: parallel_gripper}
scene:
  table: {box: [0.4, 0.7, 0.04], position: [0.5, 0, 0.08], friction: 0.5}
  shelf: {box: [0.12, 0.12, 0.08], position: [0.5, 0.2, 0.14], friction: 0.5}
  cube: {box: [40 mm, 40 mm, 40 mm], mass: 0.2, position: [0.5, -0.15, 0.12], friction: 0.5, colour: orange}
controller: {type: inverse_dynamics, kp: 2500, kd: 100}
reference:
  type: program
  moves:
    - {type: joint, position: [0.5, -0.15, 0.25], rpy: [180 deg, 0, -90 deg]}
    - {type: line, to: [0.5, -0.15, 0.122], speed: 0.2}
    - {type: grip, width: 0, force: 40}
    - {type: line, to: [0.5, -0.15, 0.25], speed: 0.2}
    - {type: line, to: [0.5, 0.2, 0.25], speed: 0.3}
    - {type: line, to: [0.5, 0.2, 0.203], speed: 0.1}
    - {type: grip, width: 80 mm}
    - {type: line, to: [0.5, 0.2, 0.3], speed: 0.2}
expect:
  cube.x: {above: 0.498, below: 0.502}
  cube.y: {above: 0.198, below: 0.202}
  cube.z: {above: 0.199, below: 0.201}
  peak_arm_force: {below: 0.001}
