# A 270 V DC bus feeds a constant-power load through an LC filter. The load is a negative
# resistance, and without help the bus oscillates. A resistor in series with a capacitor damps it.
# What is the smallest such capacitor that keeps the bus stable, and its impedance under 3 ohm,
# for every filter capacitor within its tolerance?
constants:
  L: 200e-6    # filter inductor, H
  R: 0.02      # its resistance, ohm
  P: 15e3      # load, W
  V: 270       # bus, V
uncertain:
  C: 150e-6 ± 20%        # filter capacitor, F
parameters:
  Cd: [20e-6, 2e-3]      # damping capacitor, F
  Rd: [0.1, 10]          # damping resistor, ohm
port: 1/(1/(L*s + R) + C*s + 1/(Rd + 1/(Cd*s)) - P/V^2)    # the bus impedance
require: gain <= 3       # a bound on the gain asks for stability too
minimize: Cd
expect:
  optimum: 249.82e-6
  tolerance: 2e-4
