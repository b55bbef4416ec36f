# The UR5 carries 2 kg under inverse dynamics, whose model knows of the load.
format: 1
name: payload known
robot: {name: ur5, tool: socket, payload: 2 kg}
duration: 4
reference:
  type: quintic
  times: [0, 3]
  points:
    - [180 deg, -90 deg, 90 deg, -90 deg, -90 deg, 0]
    - [110 deg, -60 deg, 50 deg, -130 deg, -45 deg, 60 deg]
controller: {type: inverse_dynamics, kp: 400, kd: 40}
