# A band: a sampled current loop cannot be passive at every frequency, but its grid code asks for
# passivity up to 1.5 kHz only. The controller acts one sample late, and kl adds phase lead.
plant: zoh(1/(R + L*s))
controller: (kp + kl*(1 - 1/z))/z
dt: 50e-6
constants: {R: 0.1, L: 2e-3}
parameters:
  kp: [2, 10]   # V/A
  kl: [0, 10]
band: [0, 1.5 kHz]
expect:
  passivable: true
  ifp: "> 0"
  ofp: ">= 5"
