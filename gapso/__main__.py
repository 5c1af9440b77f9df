import sys

from gapso.cli import main

sys.exit(main())
