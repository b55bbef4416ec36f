# The SCARA is pushed under PD control.
format: 1
name: pd
robot: scara
duration: 5
start: [30 deg, 60 deg, 0.15]
controller: {type: pd, kp: [200, 100, 500], kd: [60, 20, 50]}
disturbances:
  - {type: wrench, force: [10, 0, 0], start: 1, stop: 3}
