graph [
  multigraph 1
  node [ id 0 label "a" ]
  node [ id 1 label "1" ]
  node [ id 2 label "c" ]
  node [ id 3 label "&#233;" ]
  edge [ source 2 target 3 x 0.1 ]
  edge [ source 0 target 1 x "1/3" ]
  edge [ source 1 target 2 x 0.9 ]
  edge [ source 0 target 1 x 1.E-03 ]
]
