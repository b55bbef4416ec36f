# The SCARA is pushed under inverse dynamics.
format: 1
name: inverse dynamics
robot: scara
duration: 5
start: [30 deg, 60 deg, 0.15]
controller: {type: inverse_dynamics, kp: 100, kd: 20}
disturbances:
  - {type: wrench, force: [10, 0, 0], start: 1, stop: 3}
