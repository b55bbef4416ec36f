# The UR5 grips a door's handle and opens it by 60°, though it is told the wrong place for the hinge.
format: 1
robot: {name: ur5, tool: parallel_gripper}
start: [3.84, -0.85, 1.25, -3.54, -2.27, 1.57]
duration: 30  # a limit: the run ends when the controller is done
substeps: 1
controller: {type: door, hold_until: 10.5}  # so that rounding cannot change the length of the run
sensor:
  force_noise: 0.3
  torque_noise: 0.01
  cutoff: 40
task:
  type: door
  hinge_error: [40 mm, -50 mm, 0]
  handle_error: [1 mm, 2 mm, -2 mm]
