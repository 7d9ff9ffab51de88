"""``python -m rheo`` is the ``rheo`` command."""

from rheo.cli.app import main

if __name__ == "__main__":
    main()
