"""The `cachewave` command."""

import signal
import sys

from . import _engine
from ._host import Host


def command() -> int:
    """Runs the command line with the built-in parts, and gives its exit status."""
    # Ctrl-C ends the process at once, as it does the compiled command.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    host = Host([], command=[sys.executable, "-P", "-m", "cachewave"])
    return _engine.command_line(host, ["cachewave", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(command())
