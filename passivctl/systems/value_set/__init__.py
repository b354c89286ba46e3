"""Where a one-port loop's value set reaches zero: unstable gains, and the stability margin."""
