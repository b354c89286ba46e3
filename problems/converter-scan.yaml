# A scan: a vendor's converter comes with an admittance scan and no model. Its control delay makes
# it active above 1.7 kHz, where it could excite a resonance of the grid. How small may an RC damper
# at its terminals be, if the two together must be passive, and so safe on any passive grid?
# The data is computed, as its first lines say. To judge a scan alone, a file needs one line:
#   port: {file: data/converter-scan.csv}
constants:
  Y: {file: data/converter-scan.csv}   # siemens; the header gives the units of the columns
  R: 60                                # ohms
port: Y + C*s/(1 + R*C*s)
parameters:
  C: [1e-7, 1e-5]                      # farads
minimize: C
expect:
  optimum: 1.262827e-6
  passive_range: [[1.262827e-6, 1e-5]]
