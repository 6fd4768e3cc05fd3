"""`python -m fastfw` is the `fastfw` command."""

import sys

from fastfw._cli import main

sys.exit(main())
