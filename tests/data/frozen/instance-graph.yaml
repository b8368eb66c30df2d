constraint:
  type: graphic
  edges: [[c, é], [a, 1], ["1", c], [a, 1]]
x: [0.1, 1/3, 90%, 1e-3]
