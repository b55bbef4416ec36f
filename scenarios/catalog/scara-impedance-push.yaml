# The SCARA takes that step, gives way to a load on its joints, and returns.
format: 1
robot: scara
duration: 10
substeps: 25  # the swing out of the stretched pose is violent, and the integrator is first order
start: [0, 0, 0]
reference: {type: step, to: [30 deg, 60 deg, 0.15]}
controller: {type: impedance, stiffness: 500, damping: [50, 50, 30]}
disturbances:
  - {type: joint_torque, value: [2, 2, 3], start: 4, stop: 6}
