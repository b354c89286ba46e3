"""Requirements for every value in a box: the worst case, and a proof or a witness."""
