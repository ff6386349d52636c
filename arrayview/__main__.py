import sys

from arrayview.cli.main import main

sys.exit(main())
