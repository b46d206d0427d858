import os
import sys

from verifier.cli import main

# `-m` puts the working folder on the path, where a user's own `claims` package would hide the paper.
if sys.path[0] == os.getcwd() != os.path.dirname(os.path.dirname(__file__)):
    del sys.path[0]
main()
