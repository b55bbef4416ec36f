# The weld arm takes its tip past a post and over a wall, under a low ceiling.
format: 1
robot: weld-arm
substeps: 2
reference:
  type: reach
  target: [330 mm, 120 mm, 40 mm]
  avoidance: wavefront
  tolerance: 0.25 mm
  tip_radius: 0  # the torch tapers to a point,
  tip_gap: 5 mm  # and its last 5 mm are the wire and the arc
controller: {type: inverse_dynamics, kp: 10000, kd: 200}
task:
  type: weld
  obstacles:
    - {type: box, centre: [330 mm, 220 mm, 60 mm], size: [300 mm, 20 mm, 120 mm]}
    - {type: capsule, start: [200 mm, 400 mm, 0], end: [200 mm, 400 mm, 160 mm], radius: 20 mm}
    - {type: box, centre: [0, 0, 420 mm], size: [900 mm, 900 mm, 20 mm]}  # a ceiling
