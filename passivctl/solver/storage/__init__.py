"""Evidence for large models: storage functions that the proof checks in ball arithmetic."""
