# s, tuned for the least max_joint_error. The tuned values are better.
format: 1
robot: scara
start: [0.5, 1, 0.1]
duration: 0.05
controller:
  type: inverse_dynamics
  kp: [2000.0, 2000.0, 2000.0]
  kd: 40
disturbances:
- type: joint_torque
  value: [0.1, 0, 0]
expect:
  max_joint_error: {below: 0.002}
