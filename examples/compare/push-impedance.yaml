# The SCARA is pushed under impedance control, which gives way along the push by about F/K = 20 mm.
format: 1
name: impedance
robot: scara
duration: 5
start: [30 deg, 60 deg, 0.15]
controller: {type: impedance, stiffness: 500, damping: 100}
disturbances:
  - {type: wrench, force: [10, 0, 0], start: 1, stop: 3}
