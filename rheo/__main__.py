"""The ``rheo`` command, which is also ``python -m rheo``."""

import gc

from rheo.siblings import prefer_own


def main() -> None:
    gc.set_threshold(50_000)  # imports make many objects and no garbage
    prefer_own()
    from rheo.cli import app

    app.main()


if __name__ == "__main__":
    main()
