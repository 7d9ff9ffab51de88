"""The exponential regime of a thinning thread, and its relaxation time."""
