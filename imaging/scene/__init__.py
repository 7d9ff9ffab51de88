"""Where the liquid is: the frames to look at, its axis, its outline and the needle."""
