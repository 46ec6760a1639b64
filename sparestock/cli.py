"""The command line. Results go to standard output, and messages to standard error."""

from __future__ import annotations

import argparse
import os
import shutil
import sys
from typing import NoReturn

from . import __version__, papers


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"sparestock: {message}\n")


def _parser() -> _Parser:
    parser = _Parser(prog="sparestock", description="How many spares to hold.")
    parser.add_argument("--version", action="version", version=f"sparestock {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    about = "recompute the figures that the papers print, with a verdict on each"
    command = commands.add_parser("reproduce", help=about, description=about)
    command.set_defaults(run=_reproduce)
    add = command.add_argument
    add("paper", nargs="?", choices=papers.PAPERS, help="one paper (default: all)")
    add("--digits", type=int, default=papers.DIGITS, metavar="N", help="significant digits (6)")
    add("--format", choices=papers.FORMATS, default="table", help="of the output (table)")
    add("--stock", metavar="S", help="the stock level of Fukuda's table (3)")
    add("--pipeline", metavar="PL", help="the pipeline of Fukuda's table (2.5)")
    return parser


def _reproduce(options: argparse.Namespace) -> int:
    from .papers import formats, terminal

    example = {k: v for k in ("stock", "pipeline") if (v := getattr(options, k)) is not None}
    if example and options.paper not in (None, "fukuda"):
        raise ValueError(f"--stock and --pipeline are for fukuda, not {options.paper}")
    figures = [
        figure
        for paper in ([options.paper] if options.paper else papers.PAPERS)
        for figure in papers.reproduce(
            paper, options.digits, **example if paper == "fukuda" else {}
        )
    ]
    if options.format == "table":
        colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
        width = min(max(shutil.get_terminal_size().columns, 60), 100)
        print(terminal.as_table(figures, width, colour))
    else:
        print(getattr(formats, f"as_{options.format}")(figures))
    unexplained = [figure for figure in figures if figure.unexplained]
    for figure in unexplained:
        print(f"sparestock: {figure.locator} differs, and no note says why", file=sys.stderr)
    return 1 if unexplained else 0


def main(arguments: list[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        status = options.run(options)
        sys.stdout.flush()
    except ValueError as error:
        print(f"sparestock: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status
