"""The errors that users see. Each message names the file, the place, the cause and what to do."""


class RheoError(Exception):
    """Something that the user can put right; the command prints it without a traceback."""


class DataError(RheoError):
    """An input file or a measured value cannot be used. The command exits with 1."""


class UsageError(RheoError):
    """An argument is missing, malformed or impossible. The command exits with 2."""
