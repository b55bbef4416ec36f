# A hoist lifts the casting off an open twist-lock, and cannot lift it off a locked one.
format: 1
robot: ur5  # only stands by
duration: 3
controller: {type: position}
task:
  type: pull_test
  locked_angle: 0
  open_angle: 90 deg
  pull: 1000
