"""The `kinlay` command."""

import os
import signal
import sys

from kinlay import _core


def main() -> int:
    """Runs the command line on this process's arguments, and gives the exit status."""
    # Python would hold these back until the command ends.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    return _core.command_line([os.fsencode(word) for word in sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
