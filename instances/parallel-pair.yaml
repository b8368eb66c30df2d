# Rank 2 on four elements. The pairs come as 01, 02, 12, 03, 13, 23, and all but 01 are bases.
name: parallel pair
constraint:
  type: revlex
  revlex: "0*****"
  rank: 2
x: [1/3, 1/3, 2/3, 2/3]
