# The UR5 puts a 16 mm peg into a hole with 0.3 mm of clearance and no chamfer, though it is told the wrong place.
format: 1
robot: {name: ur5, tool: peg}
duration: 30  # a limit: the run ends when the controller is done
substeps: 1
controller: {type: peg_in_hole}
sensor:
  force_noise: 0.3
  torque_noise: 0.01
  cutoff: 40
task:
  type: peg_in_hole
  pose_error: {position: [2 mm, -2.5 mm, 1 mm], rpy: [0.8 deg, -0.6 deg, 0]}
