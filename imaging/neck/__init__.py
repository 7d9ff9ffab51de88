"""Finding the neck, following it through a recording, and its width in every frame."""
