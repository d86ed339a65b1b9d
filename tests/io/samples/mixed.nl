g3 1 1 0	# maximize d^2 + 3*z with d = 2*x + exp(y)
 3 2 1 1 1	# vars, constraints, objectives, ranges, eqns
 0 1
 0 0
 0 2 0
 0 0 0 1
 0 0 0 0 0
 4 1
 0 0
 0 0 0 0 1
S4 1 scaling_factor
0 0.5
V3 1 0
0 2
o44
v1
C0
n0
C1
n1
O0 1
o5
v3
n2
x1
0 0.25
r
0 -1 0.1
4 3
b
0 0 1
1 2
2 -1e+30
k2
2
3
J0 2
0 1
1 -0.3
J1 2
0 1
2 1
G0 1
2 3
