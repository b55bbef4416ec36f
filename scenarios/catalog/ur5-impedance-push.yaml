# The UR5's tool is pushed, the sensor sees it, and Cartesian impedance gives way by F/K.
format: 1
robot: {name: ur5, tool: socket}
duration: 7
controller:
  type: cartesian_impedance
  stiffness: 1000
  damping: 250
  rotational_stiffness: 50
  rotational_damping: 5
disturbances:
  - {type: wrench, force: [20, -10, 15], start: 1, stop: 4}
sensor: {force_noise: 0.3, torque_noise: 0.01, force_range: 200, torque_range: 15, cutoff: 30}
expect:
  final_joint_error: {below: 0.001}
