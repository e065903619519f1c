"""Score a deployment: compiled kernels behind checked wrappers."""
