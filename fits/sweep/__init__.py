"""Which points of a flow sweep are the fluid's, and which the instrument's."""
