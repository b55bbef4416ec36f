# The teaching arm, on its DC motors and with its payload, runs a line and an arc under cascade control.
format: 1
robot: {name: teaching-arm, tool: gripper, drive: dc_motor}
substeps: 5  # the servo loops run at 1 kHz
start: [-15 deg, -65 deg, 5 deg, 0, 60 deg, 0]
reference:
  type: program
  moves:
    - {type: line, to: [0.36, 0.08, -0.03]}
    - {type: arc, via: [0.42, 0.03, -0.01], to: [0.4, -0.05, 0]}
controller: {type: cascade}
expect:
  max_tip_error: {below: 1 mm}
  clipped_ticks: {equals: 0}
