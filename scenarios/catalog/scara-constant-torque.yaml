# The SCARA drifts under small constant efforts, with no feedback.
format: 1
robot: scara
duration: 5
start: [0, 0, 0]
controller: {type: constant_torque, torque: [0.01, -0.01, 5.455]}
