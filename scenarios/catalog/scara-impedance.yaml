# The SCARA takes a large step under impedance control.
format: 1
robot: scara
duration: 10
substeps: 25  # the swing out of the stretched pose is violent, and the integrator is first order
start: [0, 0, 0]
reference: {type: step, to: [30 deg, 60 deg, 0.15]}
controller: {type: impedance, stiffness: 500, damping: [50, 50, 30]}
