"""`python -m cdlda_pipeline` is the `cdlda` command."""

import sys

from .cli.main import main

sys.exit(main())
