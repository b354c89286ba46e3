# A grid converter behind an LCL filter, sampled at 10 kHz, with the tolerances of its parts.
# The grid current is controlled, and the capacitor's current is fed back to damp the resonance.
# An admittance that is passive cannot excite a resonance of the grid, whatever the grid is.
constants:
  L2: 1e-3    # grid-side inductor, H
  R: 0.1      # resistance of the converter-side inductor, ohm
  kp: 6       # current controller, ohm
uncertain:
  L1: 2.2e-3 ± 5%       # converter-side inductor, H
  C: 10e-6 ± 5%         # filter capacitor, F
  T: [145e-6, 155e-6]   # computation and modulation: one and a half samples, s
parameters:
  Kd: [0, 12]           # active damping, ohm
equations:
  - L1*s*i1 + R*i1 = u - vc
  - C*s*vc = i1 - i2
  - L2*s*i2 = vc - v
  - u = delay(T)*(-kp*i2 - Kd*(i1 - i2))
port: -i2/v
band: [0, 4.5 kHz]
require: [passive, stable]
maximize: Kd
expect:
  optimum: 3.72954
