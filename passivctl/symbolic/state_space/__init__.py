"""Models in state space with exact matrices, for proofs that need no polynomial of their order."""
