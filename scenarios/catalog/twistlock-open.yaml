# The UR5 finds a twist-lock's lever by touch and opens it, though the camera is off.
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
  pose_error: {position: [7 mm, -6 mm, 3 mm], yaw: 3 deg}
  jam_at: null
