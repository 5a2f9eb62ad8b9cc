"""`harness check`."""

import argparse
import os
import re
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness._errors import HarnessError
from harness._validating.defaults import count

if TYPE_CHECKING:
    from harness._results import TaskResult
    from harness._validating.run import Options, Validation

PASSED, FAILED, WRONG_CALL = 0, 1, 2
_SIGNATURE = b"Checked by sampler-harness"
_CODE_SUFFIXES = (".py", ".r", ".ipynb", ".rmd", ".qmd")
# module:name or file:name, and no formula such as density:x.
_TRUSTED = re.compile(r"(?!(density|pdf|pmf|cdf|law):)[^(){}=]+:[^\W\d][\w.]*")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "source",
        nargs="?",
        metavar="SOURCE",
        help="module:function, file.py:name, file.R:name, a file of draws, or -",
    )
    add(
        "--command",
        dest="program",
        metavar="COMMAND",
        help="in place of SOURCE, a command that prints draws, as './draw {n} {seed}'",
    )
    add(
        "--target",
        required=True,
        metavar="LAW",
        help="a law as 'expon(scale=0.5)', a table, a formula, or a trusted sampler as file:name",
    )
    add(
        "--as",
        dest="kind",
        choices=("chain", "weighted", "estimator"),
        help="what SOURCE gives, if not independent draws; an estimator's --target is a number",
    )
    add(
        "--target-arg",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter of the trusted sampler",
    )
    add(
        "--arg",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter of the sampler",
    )
    add(
        "--n",
        type=count,
        metavar="N",
        help="how many draws (default: 1,000,000, or the whole file)",
    )
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add(
        "--column",
        metavar="NAME",
        help="which column of the file holds the draws: a name or a number",
    )
    add(
        "--tolerance",
        type=float,
        default=1e-6,
        metavar="T",
        help="the error allowed in the CDF, or in total variation if discrete (default: 1e-6)",
    )
    add(
        "--false-fail-rate",
        type=float,
        default=1e-6,
        metavar="P",
        help="the chance allowed that a right sampler fails (default: 1e-6)",
    )
    add("--json", action="store_true", help="print the result as one JSON object")
    add("--out", type=Path, metavar="DIR", help="write a page with plots to DIR/index.html")


def run(args: argparse.Namespace) -> int:
    from harness._validating.run import TOO_FEW, Options

    options = Options(
        n=args.n,
        seed=args.seed,
        false_fail_rate=args.false_fail_rate,
        tolerance=args.tolerance,
        with_plots=args.out is not None,
    )
    if (args.source is None) == (args.program is None):
        raise HarnessError("give a SOURCE or a --command, and only one of them")
    arguments = _arguments(args.arg)
    if args.out:
        _require_room(args.out)
    with _printing_to_stderr():
        result, repeatable = (_of_kind if args.kind else _of_draws)(args, arguments, options)
    result.repeat = _repeat(args) if repeatable else ""
    source = "standard input" if args.source == "-" else args.source or args.program
    title = f"{source} against {args.target}"
    _show(title, result, args)
    if args.out:
        _write_page(title, result, args.out)
    if any(diagnosis.code == TOO_FEW for diagnosis in result.diagnosis):
        return WRONG_CALL
    return PASSED if result.verdict == "pass" else FAILED


def _of_draws(
    args: argparse.Namespace, arguments: dict[str, Any], options: "Options"
) -> tuple["TaskResult", bool]:
    """The result, and whether the same command would give it again."""
    from harness._validating.run import Validation
    from harness._validating.wrapped import if_a_chain

    validation = Validation(_target(args), options)
    if args.program is not None:
        result = _of_command(args, validation)
    elif _names_a_sampler(args.source):
        result = _of_sampler(args, arguments, validation)
    else:
        result = _of_file(args, validation)
    result.notes += if_a_chain(result, "`--as chain`")
    return result, validation.repeatable


def _of_kind(
    args: argparse.Namespace, arguments: dict[str, Any], options: "Options"
) -> tuple["TaskResult", bool]:
    from harness._validating import chain_sources as sources

    if args.program is not None:
        raise HarnessError("--as takes a SOURCE; pipe the command's output to `harness check -`")
    if _names_a_sampler(args.source):
        if args.column:
            raise HarnessError("--column is for a file of draws, not for a sampler")
        return sources.of_function(args.kind, args.source, arguments, _target(args), options), True
    if args.arg:
        raise HarnessError("--arg is for a sampler, not for a file of draws")
    return sources.of_file(args.kind, args.source, args.column, _target(args), options), True


@contextmanager
def _printing_to_stderr() -> Iterator[None]:
    """Only the result goes to stdout, whatever compiled code or a child process prints."""
    import ctypes

    sys.stdout.flush()
    stdout = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(stdout, 1)
        os.close(stdout)


def _arguments(given: list[str]) -> dict[str, Any]:
    from harness._targets.literals import literal

    arguments: dict[str, Any] = {}
    for item in given:
        name, equals, text = (part.strip() for part in item.partition("="))
        if not equals or not name or not text:
            raise HarnessError(f"--arg takes NAME=VALUE, as rate=2.5, not {item!r}")
        if name in arguments:
            raise HarnessError(f"--arg {name} is given twice")
        try:
            arguments[name] = literal(text)
        except ValueError as error:
            if not text.replace("-", "_").isidentifier():
                raise HarnessError(f"--arg {item}: {error}") from None
            arguments[name] = {"true": True, "false": False}.get(text.lower(), text)
    return arguments


def _target(args: argparse.Namespace) -> Any:
    if not _TRUSTED.fullmatch(args.target):
        if args.target_arg:
            raise HarnessError("--target-arg is for a trusted sampler, named as file.py:name")
        return args.target
    from harness._validating.local import open_source

    try:
        return open_source(args.target, _arguments(args.target_arg))
    except HarnessError as error:
        raise HarnessError(str(error).replace("--arg", "--target-arg")) from None


def _of_command(args: argparse.Namespace, validation: "Validation") -> "TaskResult":
    from harness._validating.local.commands import CommandSampler

    if args.arg:
        raise HarnessError("--arg is for a function; write a command's arguments in the command")
    sampler = CommandSampler(args.program, validation.target, validation.draws, args.column)
    return validation.of_sampler(sampler)


def _names_a_sampler(source: str) -> bool:
    if source.lower().endswith(_CODE_SUFFIXES):
        raise HarnessError(f"say which function or variable to check, as {source}:NAME")
    return ":" in os.path.splitdrive(source)[1] and not os.path.exists(source)


def _of_sampler(
    args: argparse.Namespace, arguments: dict[str, Any], validation: "Validation"
) -> "TaskResult":
    from harness._validating.local import open_source

    if args.column:
        raise HarnessError("--column is for a file of draws, not for a sampler")
    return validation.of_sampler(open_source(args.source, arguments))


def _of_file(args: argparse.Namespace, validation: "Validation") -> "TaskResult":
    from harness._validating.draws.read import read_draws

    if args.arg:
        raise HarnessError("--arg is for a sampler, not for a file of draws")
    form = validation.target.form
    draws = read_draws(args.source, columns=validation.columns, column=args.column, form=form)
    result = validation.of_draws(draws.values, draws.text)
    result.notes[:0] = draws.notes
    if args.n and args.n > len(draws.values):
        result.notes.append(f"The file holds {len(draws.values):,} draws, fewer than --n.")
    return result


def _repeat(args: argparse.Namespace) -> str:
    source = [args.source] if args.source else ["--command", args.program]
    words = ["harness", "check", *source, "--target", args.target]
    words += ["--as", args.kind] if args.kind else []
    words += [word for item in args.target_arg for word in ("--target-arg", item)]
    words += [word for item in args.arg for word in ("--arg", item)]
    defaults = {"n": None, "column": None, "tolerance": 1e-6, "false_fail_rate": 1e-6, "seed": None}
    for name, default in defaults.items():
        if getattr(args, name) != default:
            words += [f"--{name.replace('_', '-')}", str(getattr(args, name))]
    return shlex.join(words)


def _show(title: str, result: "TaskResult", args: argparse.Namespace) -> None:
    if not args.json:
        from harness._report import terminal

        terminal.show(terminal.check_summary(title, result))
        return
    import json

    import msgspec

    from harness._results import FORMAT

    names = ("verdict", "diagnosis", "checks", "summary", "draws", "notes", "traceback", "repeat")
    fields = {name: getattr(result, name) for name in names}
    source = args.source or args.program
    whole = {"format": FORMAT, "source": source, "target": args.target, "seed": args.seed}
    print(json.dumps(msgspec.to_builtins(whole | fields), allow_nan=False))


def _require_room(folder: Path) -> None:
    """Refuse before any work is done, and replace no page but an earlier check's."""
    page = folder / "index.html"
    try:
        if folder.exists() and not folder.is_dir():
            raise HarnessError(f"--out takes a folder, and {folder} is a file")
        if page.exists() and _SIGNATURE not in page.read_bytes():
            raise HarnessError(f"{page} is not a check's page; choose another folder for --out")
    except OSError as error:
        raise HarnessError(f"cannot write {page}: {error.strerror or error}") from None


def _write_page(title: str, result: "TaskResult", folder: Path) -> None:
    from harness._report.pages import check_page

    page, aside = folder / "index.html", folder / ".index.html.new"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            aside.write_text(check_page(title, result), encoding="utf-8")
            aside.replace(page)
        finally:
            aside.unlink(missing_ok=True)
    except OSError as error:
        raise HarnessError(f"cannot write {page}: {error.strerror or error}") from None
    print(f"Page: {page}", file=sys.stderr)
