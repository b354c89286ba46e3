# The real part of the inverse runs from 1/b to a - b.
port: (s + b)/(s^2 + a*s + 1)
uncertain: {a: 2 ± 25%, b: [0.5, 1]}
expect: {stable: true, passive: true, ifp: 0, ofp: 0.5}
