import os
import sys

# `python -m` looks for modules in the current folder first, and it may hold a student's numpy.py.
if sys.path and sys.path[0] == os.getcwd():
    sys.path.append(sys.path.pop(0))

from harness._cli import main

sys.exit(main())
