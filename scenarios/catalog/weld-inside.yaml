# The weld arm reaches four spots on the hollow cone's inner wall, and returns, touching nothing.
format: 1
robot: weld-arm
substeps: 2
reference:
  type: reach
  targets:  # at 100°, 15°, -55° and -115° round the cone's axis
    - [188.12 mm, 124.09 mm, 100 mm]
    - [347.16 mm, 36.75 mm, 60 mm]
    - [273.09 mm, -90.11 mm, 140 mm]
    - [153.37 mm, -121.45 mm, 80 mm]
  avoidance: rrt
  margin: 1.2 mm
  come_back: true
  tolerance: 0.25 mm
  tip_radius: 0  # the torch tapers to a point,
  tip_gap: 5 mm  # and its last 5 mm are the wire and the arc
controller: {type: inverse_dynamics, kp: 10000, kd: 200}
task: {type: weld, obstacles: [workpiece]}
