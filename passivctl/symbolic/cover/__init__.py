"""What a cover of the box speaks of, for the search and the proof alike."""
