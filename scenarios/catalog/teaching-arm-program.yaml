# The teaching arm replays a program: it goes down, draws a line and an arc, and returns.
format: 1
robot: {name: teaching-arm, tool: gripper}
reference:
  type: program
  moves:
    - {type: joint, position: [0.36, -0.08, 0.05], rpy: [180 deg, 0, 0], pace: 0.8}
    - {type: line, to: [0.36, -0.08, 0], speed: 0.05}
    - {type: wait, duration: 0.5}
    - {type: line, to: [0.36, 0.08, 0]}
    - {type: arc, plane: xy, via: [0.42, 0], to: [0.36, -0.08]}
    - {type: line, to: [0.36, -0.08, 0.05], speed: 0.05}
    - {type: joint, to: [0, -90 deg, 0, 0, 0, 0], pace: 0.8}
controller: {type: inverse_dynamics, kp: 900, kd: 60}
expect:
  max_tip_error: {below: 0.5 mm}
