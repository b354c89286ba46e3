"""The admissible gains as a set to search: trial gains, and a polytope around them."""
