# The scenario behind armrig/Reach-v0, which draws a new goal for each episode.
format: 1
robot: ur5
duration: 4
controller: {type: inverse_dynamics}
sensor: {force_noise: 0.3, torque_noise: 0.01, cutoff: 40}
