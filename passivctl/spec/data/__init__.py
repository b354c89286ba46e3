"""Models and measured responses: their forms, and the files that hold them."""
