"""What the light and the camera did to the picture, and reading widths through that."""
