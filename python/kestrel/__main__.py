"""`python -m kestrel`, and the `kestrel` that pip installs: both become the real command."""

import os
import sys

from ._library import COMMAND


def main() -> None:
    os.execv(COMMAND, [str(COMMAND), *sys.argv[1:]])


if __name__ == "__main__":
    main()
