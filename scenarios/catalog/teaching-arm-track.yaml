# The teaching arm carries its payload through via points, against joint friction.
format: 1
robot:
  name: teaching-arm
  tool: gripper
  viscous_friction: [0.5, 2, 1, 0.05, 0.1, 0.02]  # assumed
  coulomb_friction: [0.4, 1.5, 0.8, 0.04, 0.1, 0.03]  # assumed
duration: 9
reference:
  type: cubic
  times: [0, 4, 8]
  points:
    - [0, -90 deg, 0, 0, 0, 0]
    - [30 deg, -60 deg, 20 deg, 40 deg, -50 deg, 70 deg]
    - [-15 deg, -45 deg, -20 deg, 0, 20 deg, 0]
controller: {type: inverse_dynamics, kp: 900, kd: 60}
expect:
  max_joint_error: {below: 0.002}
