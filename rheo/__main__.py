"""The ``rheo`` command, which is also ``python -m rheo``."""

from rheo.siblings import prefer_own


def main() -> None:
    prefer_own()
    from rheo.cli import app

    app.main()


if __name__ == "__main__":
    main()
