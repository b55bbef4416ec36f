# The UR5 holds still poses, and fits its tool's mass and centre of mass and the F/T sensor's biases.
format: 1
robot: {name: ur5, tool: socket}
reference:
  type: stops
  move_time: 1.5
  dwell: 1.5
  points:
    - [180 deg, -90 deg, 90 deg, -90 deg, -90 deg, 0]
    - [180 deg, -90 deg, 90 deg, -90 deg, 0, 0]
    - [180 deg, -90 deg, 90 deg, -90 deg, 0, 90 deg]
    - [180 deg, -90 deg, 90 deg, -90 deg, 0, 180 deg]
    - [180 deg, -90 deg, 90 deg, -180 deg, 0, 180 deg]
    - [180 deg, -90 deg, 90 deg, -180 deg, -90 deg, 90 deg]
    - [180 deg, -90 deg, 90 deg, -270 deg, -90 deg, 0]
    - [180 deg, -90 deg, 90 deg, -180 deg, -90 deg, -90 deg]
    # The last three only test the fit.
    - [170 deg, -80 deg, 70 deg, -215 deg, -50 deg, -35 deg]
    - [190 deg, -95 deg, 80 deg, -130 deg, -120 deg, 40 deg]
    - [180 deg, -85 deg, 95 deg, -70 deg, -55 deg, 125 deg]
controller: {type: position}
sensor:
  force_noise: 0.3
  torque_noise: 0.01
  bias: [3.1, -4.2, 2.4, 0.21, -0.13, 0.08]
  force_range: 200
  torque_range: 15
  cutoff: 40
task: {type: ft_calibration, check_poses: 3}
expect:
  relative_mass_error: {below: 0.01}
  com_error: {below: 1 mm}
  force_residual: {below: 0.2}
