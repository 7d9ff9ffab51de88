"""The ``rheo`` command. It only parses and prints; heavy imports wait until a command runs."""
