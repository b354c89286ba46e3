# The mode is at k^2.
port: 1/(s - k^2)
parameters: {k: [1, 2]}
require: decay >= -0.5
expect: {feasible: false, required_range: []}
