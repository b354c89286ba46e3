# Between the samples, the real part crosses 0 at 250 Hz and at 350 Hz.
port: {file: scan.csv, columns: [Hz, real, imag]}
expect: {passive: false, ifp: -1, violations: [[1570.796, 2199.115]]}
