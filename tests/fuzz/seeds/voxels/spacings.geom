#lattice spacings: 2 2 3
0 0 0
1 0 0
1 0 1
