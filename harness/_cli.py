"""The `harness` command. It imports only the subcommand asked for, so --help is instant."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from harness import __version__
from harness._errors import HarnessError, unknown

# Each module has `add_arguments(parser)` and `run(args) -> int`.
COMMANDS = {
    "grade": ("harness._course.command", "grade a class, or your own file"),
    "settle": ("harness._course.settle", "decide the answers that grading held for you"),
    "check": ("harness._validating.command", "test any sampler, or a file of draws, against a law"),
    "tasks": ("harness._course.setting.tasks", "list the tasks, or describe one"),
    "init": ("harness._course.setting.init", "write a commented assignment.toml"),
    "starter": ("harness._course.setting.starter", "write the file of stubs that students fill in"),
    "export": (
        "harness._course.export.command",
        "upload marks to a platform, or hand out an assignment",
    ),
}
WRONG_CALL = 2
INTERRUPTED = 130  # as a shell reports SIGINT
BROKEN_PIPE = 141  # and SIGPIPE


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise HarnessError(f"{message} (see `{self.prog} --help`)")


def main(argv: Sequence[str] | None = None) -> int:
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # a console may not have λ, or a student's name
            stream.reconfigure(errors="replace")
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return status
    except HarnessError as error:
        print(f"harness: error: {error}", file=sys.stderr)
        return WRONG_CALL
    except KeyboardInterrupt:
        print("harness: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # as in `harness tasks | head`; Python would flush again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE


def _run(argv: list[str]) -> int:
    if not argv or argv[0].startswith("-"):
        parser = _overview()
        parser.parse_args(argv)
        parser.print_help(sys.stderr)
        return WRONG_CALL
    name, *arguments = argv
    if name not in COMMANDS:
        raise HarnessError(unknown("command", name, COMMANDS))
    module, summary = COMMANDS[name]
    command = import_module(module)
    # No abbreviations: each would be a promise, and a new option could break it.
    description = f"{summary[0].upper()}{summary[1:]}."
    parser = _Parser(prog=f"harness {name}", description=description, allow_abbrev=False)
    command.add_arguments(parser)
    return command.run(parser.parse_args(arguments))


def _overview() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="harness",
        description="Decide whether a random sampler is right.",
        epilog="`harness COMMAND --help` says more.",
    )
    parser.add_argument("--version", action="version", version=f"sampler-harness {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, (_, summary) in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser
