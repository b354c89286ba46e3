# A passivctl problem. Save it as problem.yaml, then run: passivctl solve problem.yaml
#
# The loop is G = G0 / (1 + G0*C). passivctl finds the gains that make it most passive.
name: starter

# The plant G0: an expression in s (or in z, for sampled time). Other ways to give it:
#   plant: {num: [1, 4, 3], den: [1, 1, -2]}
#   plant: {zeros: [-1, -3], poles: [1, -2], gain: 1}
#   plant: {A: [-1 2; 1 0], B: [1; 0], C: [3 5], D: 1}
#   plant: {file: model.mat}
plant: (s + 1)*(s + 3)/((s - 1)*(s + 2))

# The controller C. Parameters may stand anywhere; the search is quickest where C is affine in them.
controller: kp + kl/(tau*s + 1)

# The range of each gain. One number fixes it.
parameters:
  kp: [1, 4]
  kl: [0, 2]

# Named numbers, for use anywhere in this file.
constants:
  tau: 0.2

# Optional. Remove the `# ` from those that you need.
# constraints:
#   - kp + kl <= 5
# band: [0, 20 Hz]  # ask for passivity only over these frequencies; rad/s without a unit
# require: [passive, decay >= 0.2]  # also stable, ifp >= x, ofp >= x, gain <= x
# minimize: kp + kl  # or maximize; also ifp, ofp, decay, gain
#
# A tolerance is a name under `uncertain`, in place of `constants`:
#   uncertain: {tau: 0.2 ± 10%}
# A delay is exp(-s*T). To judge an impedance or a block diagram, give `port` in place of `plant`
# and `controller`, as an expression or as a ratio of the signals of `equations`:
#   equations: [(s + 1)*i = v - u, u = (kp + kl/(tau*s + 1))*i]
#   port: i/v

# What `passivctl check` asserts.
expect:
  passivable: true
