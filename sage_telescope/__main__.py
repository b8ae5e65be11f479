"""``python -m sage_telescope`` is the command ``sage-telescope``."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
