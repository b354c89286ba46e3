# The real part is cos(w/1000).
port: delay(1e-3)
band: [0, 1 kHz]
expect: {passive: false, ifp: -1, violations: [[1570.796, 4712.389]]}
