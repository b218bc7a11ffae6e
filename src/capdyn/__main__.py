import sys

from capdyn.cli import main

sys.exit(main())
