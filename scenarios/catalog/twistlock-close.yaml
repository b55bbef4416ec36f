# The UR5 closes that twist-lock.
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
  goal: close
  friction: 2.0
  pose_error: {position: [-4 mm, 3 mm, -3 mm], yaw: -3 deg}
  jam_at: null
