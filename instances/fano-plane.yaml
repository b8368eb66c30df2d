# The seven non-zero vectors of GF(2)^3. Element i is column i.
name: Fano plane
constraint:
  type: linear
  field: 2
  matrix:
    - [1, 0, 0, 1, 1, 0, 1]
    - [0, 1, 0, 1, 0, 1, 1]
    - [0, 0, 1, 0, 1, 1, 1]
x: [3/7, 3/7, 3/7, 3/7, 3/7, 3/7, 3/7]
order: offline
