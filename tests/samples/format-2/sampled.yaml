# The real part is least at z = -1, where the first term is -tanh(dt/2) and the second is 0.
port: zoh(1/(s + 1)) + tustin(1/(s + 2))
dt: 0.1
expect: {stable: true, ifp: -0.04995837}
