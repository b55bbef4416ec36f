# The UR5's tip runs along a straight line at 0.1 m/s, and the tool tilts on the way.
format: 1
robot: {name: ur5, tool: socket}
reference:
  type: line
  to: [0.35, -0.25, 0.15]
  rpy: [160 deg, 0, -90 deg]
  orientation: during
  speed: 0.1
controller: {type: inverse_dynamics, kp: 2500, kd: 100}
expect:
  max_tip_error: {below: 0.2 mm}
