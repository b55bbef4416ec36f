# The UR5 opens a twist-lock that stands out from a wall, with the camera off on all six axes.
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
  position: [0.8, 0.05, 0.35]
  yaw: -45 deg
  tilt: [0, -90 deg]
  pose_error: {position: [-12 mm, 18 mm, -15 mm], yaw: 10 deg, tilt: [4 deg, -4 deg]}
