"""The paper's questions for a system whose inverse loop is affine, by convex programs."""
