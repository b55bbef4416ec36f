# The UR5 presses with 20 N while it slides over a slope and a curve of unknown height and stiffness.
format: 1
robot: {name: ur5, tool: probe}
reference:  # a level arc in the air: the base joint alone turns
  type: stops
  dwell: 4
  move_time: 16
  points:
    - [163 deg, -90 deg, 90 deg, -90 deg, -90 deg, 0]
    - [195 deg, -90 deg, 90 deg, -90 deg, -90 deg, 0]
duration: 20
controller: {type: adaptive_impedance, adaptation: 8}  # 0 is the fixed law
sensor:
  force_noise: 0.3
  torque_noise: 0.01
  force_range: 200
  torque_range: 15
  cutoff: 40
task:
  type: surface
  force: 20
  stiffness: 10000  # N/m
  height: 0 mm
  slope: 10 deg
