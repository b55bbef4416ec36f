format: 1
robot: scara
duration: 0.1
start: [30 deg, 60 deg, 0.1]
controller: {type: constant_torque, torque: [0.1, -0.1, 6]}
