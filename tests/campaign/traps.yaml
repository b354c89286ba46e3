# Problems made to break a careless proof. Each special value lies on the oracle's grid.

# The degree drops inside the box, or at a bound.
mode through infinity: {port: 1/(a*s^2 + s + 1), parameters: {a: [-1, 1]}, require: stable, minimize: a}
degree drops at a bound: {port: (s + 1)/(a*s^2 + s + 2), parameters: {a: [0, 1]}, maximize: ifp}
both leading terms vanish: {port: 1/(a*s^2 + a*b*s + b), parameters: {a: [-1, 1], b: [-1, 2]}, require: stable, minimize: a + b}
all signs negative: {port: a/(a*s^2 + b*s - 1), parameters: {a: [-2, 1], b: [-1, 2]}, require: stable, minimize: a + b}
ill posed inside: {plant: (s + 2)/(s + 1), controller: k^3, parameters: {k: [-2, 1]}, maximize: k}
ill posed at a bound: {plant: (s + 2)/(s + 1), controller: -k^2, parameters: {k: [0, 1]}, require: stable, maximize: k}
uncertain degree: {port: 1/(a*s^2 + s + 1), uncertain: {a: [-0.000001, 1]}}
uncertain degree at a bound: {port: (s + 1)/(a*s^2 + s + 2), uncertain: {a: [0, 0.5]}}
uncertain well-posedness: {plant: g*(s + 1)/(s + 1.5), controller: -1, uncertain: {g: [0.5, 1]}}
negative capacitor: {port: 1 + a*s, parameters: {a: [-1, 1]}, minimize: a}
uncertain negative capacitor: {port: 1 + a*s, uncertain: {a: [-0.000001, 1]}}

# A factor cancels at one value.
unstable factor cancels: {port: (s - a)/((s - 1)*(s + 1)), parameters: {a: [0, 2]}, maximize: a}
unstable zero cancels: {port: (s - 1)*(s + 2)/((s - a)*(s + 1)), parameters: {a: [0, 2]}}
axis pair cancels: {port: (s^2 + a)/((s^2 + 1)*(s + 1)), parameters: {a: [0, 2]}, maximize: a}
integrator cancels: {port: (s + a)/(s*(s + 1)), parameters: {a: [-1, 2]}, minimize: a}
zero system: {port: a/(s + 1)^2, parameters: {a: [-1, 1]}, maximize: a}
idle integrator: {plant: 1/(s + 1), controller: kp*(1 + ki/s), parameters: {kp: [0, 1], ki: [0, 1]}, maximize: ifp}
hidden in equations:
  equations: [(s + a)*y = u, (s + 2)*u = (s + a)*r]
  port: y/r
  parameters: {a: [-1, 1]}
  minimize: a
uncertain hidden mode:
  equations: [(s + a)*y = u, (s + 2)*u = (s + a)*r]
  port: y/r
  uncertain: {a: [-0.001, 1]}

# Modes on the axis.
negative residue: {port: 1 + k/s, parameters: {k: [-1, 1]}, minimize: k}
negative residue of two: {port: 1 + (a*b - 1)/s, parameters: {a: [0, 2], b: [0, 2]}, minimize: a + b}
uncertain residue: {port: 1 + ((q - 1.25)^2 - 0.0001)/s, uncertain: {q: [1, 2]}}
lossless: {port: s*(s^2 + a)/((s^2 + 1)*(s^2 + 4)), parameters: {a: [0, 6]}, maximize: a}
uncertain lossless: {port: s*(s^2 + a)/((s^2 + 1)*(s^2 + 4)), uncertain: {a: [2, 4.001]}}
moving resonance: {port: 1 + s/(s^2 + a), parameters: {a: [-1, 2]}, minimize: a}
uncertain resonance: {port: 1 + s/(s^2 + a), uncertain: {a: [1, 2]}}
resonance leaves the axis: {port: 1/(s^4 + a*s^2 + 1), parameters: {a: [0, 4]}, require: decay >= 0, minimize: a}
uncertain axis: {port: s^2/(s^4 + a*s^2 + 1), uncertain: {a: [1.999, 4]}, band: [10, 20]}
complex residue: {port: 1 + (s + a)/(s^2 + 1), parameters: {a: [-1, 1]}, maximize: a}
all-pass shortage: {port: (a - s)/(1 + s), parameters: {a: [0.5, 2]}, require: stable, maximize: ofp}
all-pass at its level: {port: (a - s)/(a + s), parameters: {a: [0.5, 2]}, require: ofp >= -1, maximize: a}
pole at minus one: {port: (z - 1)/(z + a), dt: 1, parameters: {a: [0, 2]}, maximize: a}
uncertain pole at minus one: {port: (z - 1)/(z + a), dt: 1, uncertain: {a: [0, 1]}}
not causal at a bound: {port: (z + 0.5)/(a*z + 0.1), dt: 1, parameters: {a: [0, 1]}, require: stable, minimize: a}

# Thin islands and lone points.
thin stable island: {port: 1/(s + 1e-10 - (a - 0.75)^2), parameters: {a: [0, 2]}, require: stable, maximize: a}
thin island of two: {port: 1/(s + 1e-8 - (a - 0.5)^2 - (b - 1)^2), parameters: {a: [0, 0.5], b: [0, 1]}, require: stable, maximize: a}
one unstable point: {port: 1/(s + (a - 0.75)^2), parameters: {a: [0, 2]}}
one marginal point: {port: 1/(s - (a - 0.75)^2), parameters: {a: [0, 2]}, maximize: a}
one unstable corner: {port: 1/(s^2 + (a^2 + b^2)*s + 1), parameters: {a: [0, 1], b: [0, 1]}}
one unstable tolerance: {port: 1/(s^2 + ((p - 1.5)^2 + (q - 0.5)^2)*s + 1), uncertain: {p: [1, 2], q: [0, 1]}}
thin active resonance: {port: 1 - 2.00001e-6*s/(s^2 + 2e-6*s + w^2), uncertain: {w: [1, 2]}}
two islands: {port: 1/(s + 0.01 - (a - 1)^2*(a - 3)^2), parameters: {a: [0, 4], b: [0, 1]}, require: stable, maximize: a - b^2}

# Forms that touch 0.
touches for every value: {port: (s^2 + a)/(s^2 + s + a), parameters: {a: [1, 2]}, maximize: a}
touches for every tolerance: {port: (s^2 + a)/(s^2 + b*s + a), uncertain: {a: [1, 2], b: [0.1, 1]}}
touches at one value: {port: (s^2 + a*s + 1)/(s^2 + s + 1), parameters: {a: [-1, 1]}, minimize: a}
touches at one tolerance: {port: (s^2 + (a - 0.5)^2*s + 1)/(s^2 + s + 1), uncertain: {a: [0, 1]}}
just below for every value: {port: (s^2 + a)/(s^2 + s + a) - 1e-12, parameters: {a: [1, 2]}, maximize: a}
all-pass gain: {port: (a - s)/(a + s), parameters: {a: [-1, 2]}, require: gain <= 1, minimize: a}
touches at a band edge: {port: 1/(s + a)^2, parameters: {a: [0.5, 2]}, band: [0, 1], minimize: a}
unstable outside the band: {port: (s - 3)/(s - a), parameters: {a: [-1, 2]}, band: [0, 1], maximize: a}
unstable with a small gain: {port: 0.1/(s + a*b), parameters: {a: [-2, 1], b: [0.5, 1]}, require: gain <= 1, minimize: a}

# Delays.
stable again: {port: 1/(s^2 + 0.1*s + 1 + 0.3*exp(-s*T)), parameters: {T: [0, 12]}, require: stable, maximize: T}
stable only with a delay: {port: 1/(s^2 - 0.1*s + 2 - exp(-s*T)), parameters: {T: [0, 3]}, require: stable, minimize: T}
unstable between tolerances: {port: 1/(s^2 + 0.1*s + 1 + 0.3*exp(-s*T)), uncertain: {T: [0, 5]}}
stable only without a delay: {port: 1/(s + 1 + 1.2*s*exp(-s*T)), parameters: {T: [0, 1]}, require: stable, maximize: T}
neutral from no delay: {port: 1/(s + 1 + 1.2*s*exp(-s*T)), uncertain: {T: [0, 0.01]}}
neutral limit: {port: 1/(s + 1 + h*s*exp(-s)), parameters: {h: [-2, 2]}, require: stable, maximize: h}
neutral decay: {port: 1/(s + 5 + 0.5*s*exp(-s*T)), parameters: {T: [0.1, 2]}, require: decay >= 1, maximize: T}
advanced: {port: 1/(1 + k*s*exp(-s)), parameters: {k: [0, 1]}, require: stable, maximize: k}
advanced at a bound: {port: 1/(a*s + 2 + 0.001*s*exp(-s)), uncertain: {a: [0, 1]}}
real root at the origin: {port: 1/(s + 1 + k*exp(-s)), parameters: {k: [-2, 4]}}
double root at the origin: {port: 1/(s - 1 + exp(-s*T)), parameters: {T: [0, 2]}}
delay-independent at its limit: {port: 1/(s + 1 + exp(-s))}
active only far out: {port: 1 + 1.001*s*exp(-s)/(s + 100)}
active only with a delay: {port: exp(-s*T)/(s + 1), parameters: {T: [0, 1]}, maximize: T}
delayed integrator: {port: 1 + exp(-s*T)/s, parameters: {T: [0, 2]}, maximize: T}
negative delayed residue: {port: 2 - exp(-s)/s}
inverse is an advance: {port: exp(-s)*(s + 2)/(s + 1)}
unstable with a positive real part: {port: 2 + 1/(s + 2*exp(-s)), band: [0, 0.5]}
delays that cancel: {port: 1/(s + 0.5 + 2*exp(-s*T) - 2*exp(-s)), parameters: {T: [0, 2]}, require: stable, maximize: T}
fast unstable pair: {port: 1/((s + 1)*(s^2 + 0.02*s + 1e6) + 3e4*exp(-s))}
