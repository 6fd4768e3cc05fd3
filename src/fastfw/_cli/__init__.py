"""The `fastfw` command."""

import argparse
import os
import sys
from collections.abc import Sequence

import fastfw
from fastfw._cli import bisect, cluster, cut, solve, verify
from fastfw._files.advice import naming_flags

_BAD_INPUT, _INTERRUPTED, _BROKEN_PIPE = 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="fastfw", description="Sparsest and balanced cuts, k-means and SDPs, with proofs."
    )
    parser.add_argument("--version", action="version", version=f"fastfw {fastfw.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in (cut, bisect, cluster, solve, verify):
        command.add_command(commands)
    parsed = parser.parse_args(arguments)
    try:
        with naming_flags():
            parsed.run(parsed)
        sys.stdout.flush()
    except BrokenPipeError:  # as from `| head`; Python would complain again when it flushes at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except (ValueError, MemoryError) as error:
        print(f"fastfw: error: {str(error) or 'out of memory'}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0
