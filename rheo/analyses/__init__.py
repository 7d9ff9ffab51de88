"""The public function behind each single command: read, measure, fit, return a result."""
