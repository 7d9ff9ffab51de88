"""The public function behind each single-stage command: read, measure, fit, return a result."""
