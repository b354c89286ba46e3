"""The intervals of one free parameter over which requirements hold."""
