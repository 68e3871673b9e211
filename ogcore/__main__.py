import sys

from ogcore.cli import main

if __name__ == "__main__":
    sys.exit(main())
