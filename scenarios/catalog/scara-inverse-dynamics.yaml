# The SCARA follows two cubics under inverse dynamics.
format: 1
robot: scara
duration: 10
start: [0, 0, 0]
reference:
  type: cubic
  times: [0, 5, 10]
  points: [[0, 0, 0], [20 deg, 40 deg, 0.1], [30 deg, 60 deg, 0.15]]
controller: {type: inverse_dynamics, kp: 1.5, kd: 2}
