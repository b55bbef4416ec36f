# The UR5 opens a twist-lock from below, while it sways under a container.
format: 1
robot: {name: ur5, tool: socket}
duration: 40  # a limit: the run ends when the controller is done
controller: {type: twistlock}
sensor:
  force_noise: 0.3
  torque_noise: 0.01
  bias: [3.1, -4.2, 2.4, 0.21, -0.13, 0.08]
  force_range: 200
  torque_range: 15
  cutoff: 40
  calibration: ur5-socket  # built in: what ur5-ft-calibration fits. Or the path of your own
task:
  type: twistlock
  goal: open
  friction: 2.0
  position: [0.55, -0.15, 0.75]
  yaw: 135 deg
  tilt: [180 deg, 0]
  pose_error: {position: [9 mm, -7 mm, 5 mm], yaw: 3 deg, tilt: [2 deg, -3 deg]}
  sway: {amplitude: [15 mm, 10 mm, 0], period: 8}
