# The UR5 makes a six-joint move on a quintic, under inverse dynamics.
format: 1
robot: {name: ur5, tool: socket}
duration: 4
reference:
  type: quintic
  times: [0, 3]
  points:
    - [180 deg, -90 deg, 90 deg, -90 deg, -90 deg, 0]
    - [110 deg, -60 deg, 50 deg, -130 deg, -45 deg, 60 deg]
controller: {type: inverse_dynamics, kp: 400, kd: 40}
sensor: {force_noise: 0.3, torque_noise: 0.01, force_range: 200, torque_range: 15, cutoff: 30}
expect:
  max_joint_error: {below: 0.001}
