# A levitated magnet, whose coil and sensor both lag, under a lead compensator of gain k.
# Too little gain lets the magnet fall, and too much shakes it loose.
# For which k is the loop stable, and for which is its sensitivity peak at most 2.5 as well?
plant: 900/((s^2 - 900)*(s/400 + 1)*(s/2000 + 1))
controller: k*(s/30 + 1)/(s/600 + 1)
parameters:
  k: [0, 30]
require: [stable, gain(1/(1 + G0*C)) <= 2.5]
expect:
  stable_range: [[1, 20.410423]]
  required_range: [[1.4, 8.259478]]
