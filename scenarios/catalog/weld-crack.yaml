# The weld arm follows the part of a crack on a cone that it can reach with its tool down.
format: 1
robot: weld-arm
substeps: 2
start: [-131.2 deg, -23 deg, -138 deg, 0, -19 deg, 0]  # on the crack; from elsewhere, it plans the way there too
reference:
  type: follow
  curve: crack
  direction: down
  method: adaptive
  tip_radius: 0  # the torch tapers to a point,
  tip_gap: 5 mm  # and its last 5 mm are the wire and the arc
controller: {type: inverse_dynamics, kp: 10000, kd: 200}
task: {type: weld, obstacles: [workpiece]}
