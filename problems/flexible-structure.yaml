# A 10 m boom, clamped at its root, with a force actuator and a velocity sensor at its tip.
# It is 20 Euler-Bernoulli elements of length h = 0.5 m, with EI = 2000 N m^2 and m = 0.84 kg/m.
# Each node has a deflection and a slope. With U = diag(1, h, 1, h), an element adds
#
#   EI/h^3  * U [12 6 -12 6; 6 4 -6 2; -12 -6 12 -6; 6 2 -6 4] U              to K,
#   m h/420 * U [156 22 54 -13; 22 4 13 -3; 54 13 156 -22; -13 -3 -22 4] U    to M.
#
# The damping is D = 0.02 M + 0.0001 K. The plant has order 80.
plant:
  M: {file: data/boom-M.mtx}
  D: {file: data/boom-D.mtx}
  K: {file: data/boom-K.mtx}
  B: {file: data/boom-B.mtx}
  Cv: B'
# Velocity feedback through two actuators: a slow one, and a fast one that weighs four times
# as much for the same gain. The largest OFP index shares the weight so that the worst
# frequency is damped most.
controller: slow*10/(s + 10) + fast*300/(s + 300)
parameters:
  slow: [0, 2]   # N s/m
  fast: [0, 2]
constraints:
  - slow + 4*fast <= 2
expect:
  stable: true
  passivable: true
  ofp: 0.569103   # from a linear program over the modal sum, on a fine grid
