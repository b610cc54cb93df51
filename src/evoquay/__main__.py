"""`python -m evoquay` is the `evoquay` command."""

from evoquay.core.cli import main

if __name__ == "__main__":
    main()
