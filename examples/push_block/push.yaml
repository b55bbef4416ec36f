# A probe pushes a block along a table.
robot: {name: ur5, tool: probe}
reference: {type: line, to: [0.6, 0.11, 0.312], speed: 0.08}
controller: admittance
duration: 3
scene:
  table: {box: [0.4, 0.4, 0.04], position: [0.6, 0.11, 0.27], friction: 0.3}
task: push_task.py:PushBlock
