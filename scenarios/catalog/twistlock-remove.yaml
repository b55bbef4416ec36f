# The UR5 takes a twist-lock out of a swaying container, though the camera is off.
format: 1
robot: {name: ur5, tool: parallel_gripper}
start: [3.123, -1.465, 1.885, -1.991, 1.571, -3.12]  # the tool points up
duration: 40  # a limit: the run ends when the controller is done
substeps: 1
controller: {type: twistlock_remove, hold_until: 12.5}  # so that rounding cannot change the length of the run
sensor:
  force_noise: 0.3
  torque_noise: 0.01
  bias: [3.1, -4.2, 2.4, 0.21, -0.13, 0.08]
  force_range: 200
  torque_range: 15
  cutoff: 40
task:
  type: twistlock_remove
  friction: 2.0
  pose_error: {position: [7 mm, -6 mm, 3 mm], yaw: 2 deg, tilt: [1.5 deg, -2 deg]}
  sway: {amplitude: [20 mm, 20 mm, 0], period: 8}
