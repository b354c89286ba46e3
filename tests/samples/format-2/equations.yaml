# A mass on a spring. Its admittance peaks at 1/b.
constants: {m: 2, k: 8*cos(0)}
equations:
  - m*s*v = force - b*v - spring
  - spring = k*v/s
port: v/force
parameters: {b: [0.5, 4]}
require: [passive, gain <= -6 dB]
minimize: b
expect:
  feasible: true
  optimum: 1.995262
  stable_range: [[0.5, 4]]
  passive_range: [[0.5, 4]]
  required_range: [[1.995262, 4]]
