# s fails with max_joint_error_too_high. Changed: disturbances.0.value.0.
format: 1
robot: scara
start: [0.5, 1, 0.1]
duration: 0.05
controller: {type: inverse_dynamics, kp: 400, kd: 40}
disturbances:
- type: joint_torque
  value: [0.825, 0, 0]
expect:
  max_joint_error: {below: 0.002}
name: max_joint_error_too_high
