"""`python -m elowl`, the same as the `elowl` command."""

from elowl.cli import main

if __name__ == "__main__":
    main()
