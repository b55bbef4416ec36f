# A third-party arm: the Panda that is installed with PyBullet follows a quintic, under inverse dynamics.
format: 1
robot:
  urdf: package://pybullet_data/franka_panda/panda.urdf
  tip: panda_link8                # the flange, so the F/T sensor carries the hand and its fingers
  tool: {position: [0, 0, 0.105]} # the TCP, between the fingertips
reference:
  type: quintic
  times: [0, 3]
  points:
    - [0, -45 deg, 0, -135 deg, 0, 90 deg, 45 deg]
    - [50 deg, 10 deg, -30 deg, -90 deg, 40 deg, 130 deg, 0]
controller: {type: inverse_dynamics, kp: 400, kd: 40}
expect:
  max_joint_error: {below: 0.002}
