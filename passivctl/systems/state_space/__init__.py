"""Large models, kept in state space and in floating point."""
