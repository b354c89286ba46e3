# The real part of the inverse is 2*cos(w*T), and the loop is stable up to T = pi/4.
port: 1/(s + 2*exp(-s*T))
parameters: {T: [0.4, 0.9]}
band: [0, 3]
maximize: T
expect: {optimum: 0.5235988, stable_range: [[0.4, 0.7853982]]}
