"""The Wi-Re-Cf maps."""
