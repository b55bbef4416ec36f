# The UR5 takes a part out of a bin, past a post and into a nest. No via point is typed: the paths are planned.
format: 1
robot: {name: ur5, tool: parallel_gripper}
scene:
  table: {box: [0.5, 0.9, 0.04], position: [0.5, 0, 0.08]}
  bin_west: {box: [0.01, 0.2, 0.08], position: [0.395, -0.25, 0.14], colour: blue}
  bin_east: {box: [0.01, 0.2, 0.08], position: [0.605, -0.25, 0.14], colour: blue}
  bin_south: {box: [0.2, 0.01, 0.08], position: [0.5, -0.355, 0.14], colour: blue}
  bin_north: {box: [0.2, 0.01, 0.08], position: [0.5, -0.145, 0.14], colour: blue}
  post: {cylinder: [0.03, 0.3], position: [0.5, -0.02, 0.25], colour: yellow}
  # The nest's floor is a plate. Its walls leave 2 mm on each side of the part.
  nest: {box: [0.064, 0.064, 0.004], position: [0.5, 0.25, 0.102]}
  nest_west: {box: [0.01, 0.064, 0.01], position: [0.473, 0.25, 0.109]}
  nest_east: {box: [0.01, 0.064, 0.01], position: [0.527, 0.25, 0.109]}
  nest_south: {box: [0.044, 0.01, 0.01], position: [0.5, 0.223, 0.109]}
  nest_north: {box: [0.044, 0.01, 0.01], position: [0.5, 0.277, 0.109]}
  part: {box: [40 mm, 40 mm, 50 mm], mass: 0.3, position: [0.5, -0.25, 0.125], colour: orange}
controller: position
reference:
  type: program
  moves:
    - {type: plan, frame: part, position: [0, 0, 0.05], rpy: [180 deg, 0, -90 deg]}
    - {type: line, frame: part, to: [0, 0, 0.01]}
    - {type: grip, width: 0, force: 40}
    - {type: plan, frame: nest, position: [0, 0, 0.07], rpy: [180 deg, 0, -90 deg]}
    - {type: line, frame: nest, to: [0, 0, 0.0375]}
    - {type: grip, width: 80 mm}
    - {type: line, frame: part, to: [0, 0, 0.08]}
expect:
  part.x: {above: 0.498, below: 0.502}
  part.y: {above: 0.248, below: 0.252}
  part.z: {above: 0.128, below: 0.130}
  post.peak_contact_force: {below: 0.001}
  peak_arm_force: {below: 0.001}
