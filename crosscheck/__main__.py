"""`python -m crosscheck` is the `ibpcheck` command."""

import sys

from crosscheck.cli import main

sys.exit(main())
