# The UR5's tip runs along an arc through three points in space, at 0.1 m/s.
format: 1
robot: {name: ur5, tool: socket}
reference:
  type: arc
  via: [0.6, 0, 0.25]
  to: [0.42, -0.12, 0.2]
  speed: 0.1
controller: {type: inverse_dynamics, kp: 2500, kd: 100}
expect:
  max_tip_error: {below: 0.2 mm}
