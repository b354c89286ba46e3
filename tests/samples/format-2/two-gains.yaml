# The mode is at -a*b, and the product of two gains with a given sum is largest where they are equal.
port: a + 1/(s + a*b)
parameters: {a: [0.5, 2], b: [0.5, 2]}
constraints: [a + b <= 3]
require: [ifp >= 1, ofp >= 0.1, gain(1/(s + a*b)) <= 1 from 1 Hz to inf]
maximise: decay
expect: {optimum: 2.25, tolerance: 1e-4}
