format: 1
start: [0.0, 0.0, 0.0]
moves:
- type: joint
  to: [0.2, 1.0, 0.05]
  rule: shortest_travel
  pace: 0.5
- type: line
  speed: 0.2
  acceleration: 0.5
  turn_speed: 0.7853981633974483
  to: [0.28132590800646173, 0.32024248416244994, 0.06]
- {type: wait, duration: 0.1}
- type: arc
  speed: 0.1
  acceleration: 0.5
  turn_speed: 0.7853981633974483
  via: [0.2727570342257815, 0.3437170180742777, 0.06]
  to: [0.23031048253894232, 0.3586873245751468, 0.06]
