"""`python -m epiproof`, for those whose PATH lacks the command."""

import sys

from epiproof.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
