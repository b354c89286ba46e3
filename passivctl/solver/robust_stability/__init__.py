"""Requirements that must hold for every value in a box: the worst case, and the proof or witness."""
