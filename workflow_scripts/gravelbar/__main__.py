import sys

from gravelbar.cli import main

sys.exit(main())
