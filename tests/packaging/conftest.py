import sys
from pathlib import Path

# The scripts import each other as they do when run.py is run.
sys.path.append(str(Path(__file__).parents[2] / "packaging"))
