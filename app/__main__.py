"""`python -m orbitspares`."""

from orbitspares.commands.main import run

if __name__ == "__main__":
    run()
