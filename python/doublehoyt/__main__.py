"""``python -m doublehoyt``."""

import sys

from doublehoyt.cli import main

if __name__ == "__main__":
    sys.exit(main())
