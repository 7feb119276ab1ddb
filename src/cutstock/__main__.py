"""`python -m cutstock`."""

from cutstock._cli import main

if __name__ == "__main__":
    main()
