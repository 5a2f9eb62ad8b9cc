"""`harness export`: marks for a platform, an autograder, or a handout."""

import argparse
from pathlib import Path

_UPLOADS = {
    "canvas": ("GRADEBOOK", "fill in a gradebook downloaded from Canvas"),
    "moodle": ("WORKSHEET", "fill in Moodle's grading worksheet, and zip the feedback pages"),
}
_BUNDLES = {
    "gradescope": "build an autograder to upload to Gradescope",
    "handout": "zip the harness and the assignment for students, without answers or secrets",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", metavar="KIND", required=True)

    def parser_for(kind: str, summary: str) -> argparse.ArgumentParser:
        return kinds.add_parser(kind, help=summary, description=summary, allow_abbrev=False)

    for kind, (sheet, summary) in _UPLOADS.items():
        add = parser_for(kind, summary).add_argument
        add("sheet", metavar=sheet, type=Path, help="the CSV file as downloaded; it is not changed")
        add(
            "--results",
            metavar="DIR",
            type=Path,
            default="reports",
            help="the --out of `harness grade` (default: %(default)s)",
        )
        add("--out", metavar="FILE", type=Path, help=f"default: {kind}.csv beside the results")
        add("--column", metavar="NAME", help="the column to fill in, if several could be meant")
        add(
            "--scale",
            action=argparse.BooleanOptionalAction,
            help="whether to scale the marks, if the platform has another maximum",
        )
    for kind, summary in _BUNDLES.items():
        add = parser_for(kind, summary).add_argument
        add("assignment", metavar="ASSIGNMENT", type=Path, help="an assignment.toml, or its folder")
        add("--out", metavar="FILE", type=Path, required=True, help="ending in .zip")


def run(args: argparse.Namespace) -> int:
    from harness._report.words import printable

    if args.kind in _UPLOADS:
        from harness._course.export.upload import export_marks

        lines = export_marks(args.kind, args.sheet, args.results, args.out, args.column, args.scale)
    else:
        from harness._course.assignment.loading import load_assignment
        from harness._course.export.bundles import export_gradescope, export_handout

        export = export_gradescope if args.kind == "gradescope" else export_handout
        lines = export(load_assignment(args.assignment), args.out)
    print(printable("\n".join(lines)))
    return 0
