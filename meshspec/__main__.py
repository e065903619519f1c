"""`python -m meshspec` is the `meshspec` command."""

from meshspec.cli import main

if __name__ == "__main__":
    main()
