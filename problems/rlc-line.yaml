# 30 m of coaxial cable as a two-port: currents in at both ends, voltages out.
# Each metre is a pi section: 0.05 ohm and 250 nH in series, with 100 pF and 10 uS to ground,
# half at either end. Each connector adds 0.5 ohm in series.
#
# Nodal analysis gives 93 equations, in the 63 node voltages v and the 30 inductor currents i:
#
#   E = [Cn 0; 0 L]    A = [-Gn -N; N' 0]    B = [P; 0]
#
# Cn and Gn are the nodal capacitances and conductances. A column of N has 1 at the node that an
# inductor's current leaves, and -1 where it arrives. P picks the two connectors' nodes.
# Those nodes, and the one between each resistor and its inductor, have no capacitor,
# so E is singular.
plant:
  E: {file: data/rlc-line-E.mtx}
  A: {file: data/rlc-line-A.mtx}
  B: {file: data/rlc-line-B.mtx}
  C: B'
expect:
  stable: true
  passive: true
  ifp: 0.5   # at high frequency the capacitors short all but the connectors
  ofp: 4.2682e-5   # from the chain matrices of the sections
