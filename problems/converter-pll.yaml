# A grid-following converter's 2 x 2 admittance in the dq frame, with its PLL and its delay.
# The PLL turns the controller's frame by theta. Within its bandwidth the q axis then acts as a
# negative resistance, so the question is how fast it may be and leave the band above passive.
constants:
  R: 0.1          # filter, ohm
  w1: 2*pi*50     # grid frequency, rad/s
  L0: 3e-3        # the inductance that the controller assumes, H
  V: 325          # grid voltage, V
  I: 20           # active current, A
  T: 150e-6       # computation and modulation, s
  current_pi: 8 + 800/s
  pll_pi: (a + a^2/(10*s))/V
uncertain:
  L: 3e-3 ± 10%   # filter, H
parameters:
  a: [10, 1000]   # the PLL's bandwidth, rad/s
equations:
  - (L*s + R)*id - w1*L*iq = ud - vd
  - (L*s + R)*iq + w1*L*id = uq - vq
  - s*theta = pll_pi*(vq - V*theta)
  - iq_seen = iq - I*theta
  - ud = delay(T)*(-current_pi*id - w1*L0*iq_seen) - w1*L*I*theta
  - uq = delay(T)*(-current_pi*iq_seen + w1*L0*id) + (V + R*I)*theta
port: {inputs: [vd, vq], outputs: [-id, -iq]}
band: [100 Hz, 1 kHz]
maximize: a
expect:
  optimum: 880.581
