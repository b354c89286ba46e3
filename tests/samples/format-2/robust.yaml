# The mode is at (a - 3*k)/(1 + k), so the largest a needs k >= 2/3.
plant: (s + 3)/(s - a)
controller: k
parameters: {k: [0, 2]}
uncertain: {a: 1.5 +- 0.5}
minimize: k
expect: {optimum: 0.6666667}
