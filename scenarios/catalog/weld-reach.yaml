# The weld arm plans the fewest commands that put its tip on a point, and plays them.
format: 1
robot: weld-arm
substeps: 2
reference:
  type: reach
  target: [20 mm, -200 mm, 120 mm]
  direction: null  # free; or down, or a vector
  tolerance: 0.19 mm
  tip_radius: 0  # the torch tapers to a point,
  tip_gap: 5 mm  # and its last 5 mm are the wire and the arc
controller: {type: inverse_dynamics, kp: 10000, kd: 200}
task: {type: weld}
