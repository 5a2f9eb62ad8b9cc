"""Whose work each entry of a class folder is, by the names that learning platforms give."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from msgspec.structs import replace as replace_fields

from harness._programs.intake.canvas_names import Entry, canvas_entries
from harness._programs.intake.limits import MB, Unreadable
from harness._programs.intake.submission import Submission
from harness._programs.intake.text import decode
from harness._programs.intake.tree import File, Folder, Node
from harness._sampling import Program

_MOODLE = re.compile(
    r"(?P<origin>(?P<name>.+?)(?:_(?P<id>\d+))?_assignsubmission_(?P<kind>[a-z]+))(?:_(?P<file>.*))?"
)
_BLACKBOARD = re.compile(
    r"(?P<who>.+)_attempt_(?P<when>\d{4}(?:-\d\d){5})(?:_(?P<file>.+)|\.txt)", re.I
)
_RECEIPT_NAME = re.compile(r"\A[^:\n]+:[ \t]*(.*) \(([^()\n]+)\)[ \t]*$", re.M)


@dataclass
class Parcel:
    """One student's entries, under the names that the student gave them."""

    blank: Submission
    nodes: list[Node]


def sort_by_student(nodes: Sequence[Node]) -> tuple[list[Parcel], list[Node]]:
    """A parcel for each student that a platform names, and the entries that none does."""
    parcels: list[Parcel] = []
    rest = list(nodes)
    for pattern, gather in ((_MOODLE, _moodle), (_BLACKBOARD, _blackboard)):
        matched = [(node, match) for node in rest if (match := pattern.fullmatch(node.name))]
        parcels += gather(matched)
        taken = {id(node) for node, _ in matched}
        rest = [node for node in rest if id(node) not in taken]
    named = list(zip(rest, canvas_entries([node.name for node in rest]), strict=True))
    parcels += _canvas([(node, entry) for node, entry in named if entry])
    return parcels, [node for node, entry in named if not entry]


_Matched = list[tuple[Node, re.Match[str]]]


def _blank(identifier: str, platform: str, platform_id: str, name: str, origin: str) -> Submission:
    return Submission(
        id=identifier,
        program=Program(()),
        name=name,
        platform=platform,
        platform_id=platform_id,
        origin=origin,
    )


def _moodle(matched: _Matched) -> list[Parcel]:
    parcels: dict[str, Parcel] = {}
    for node, match in matched:
        number = match["id"] or ""  # the default group has none
        identifier = "_".join([*match["name"].split(), number]).rstrip("_")
        origin = match["origin"] if match["file"] else node.name
        blank = _blank(identifier, "moodle", number, match["name"], origin)
        parcel = parcels.setdefault(identifier, Parcel(blank, []))
        sent = [replace(node, name=match["file"] or node.name)]
        if isinstance(node, Folder) and not match["file"]:
            with suppress(Unreadable):  # reported when the submission is read
                sent = node.children()
        parcel.nodes += map(_as_text_entry, sent) if match["kind"] == "onlinetext" else sent
    return list(parcels.values())


def _as_text_entry(node: Node) -> Node:
    """Moodle translates the name of its text box's page. Pictures pasted into it lie beside it."""
    is_page = isinstance(node, File) and os.path.splitext(node.name)[1] in ("", ".html", ".htm")
    return replace(node, name="onlinetext.html") if is_page else node


def _blackboard(matched: _Matched) -> list[Parcel]:
    by_student: dict[str, _Matched] = defaultdict(list)
    for node, match in matched:
        by_student[match["who"]].append((node, match))
    # Both the assignment and a username may hold underscores. What everyone shares is the former.
    shared = os.path.commonprefix([who.rpartition("_")[0] + "_" for who in by_student])
    assignment = shared[: shared.rfind("_") + 1]
    return [_latest_attempt(who, assignment, entries) for who, entries in by_student.items()]


def _latest_attempt(who: str, assignment: str, entries: _Matched) -> Parcel:
    attempts = sorted({match["when"] for _, match in entries})
    latest = [(node, match) for node, match in entries if match["when"] == attempts[-1]]
    name, username = "", who.removeprefix(assignment)
    for node, match in entries:
        said = None if match["file"] else _RECEIPT_NAME.match(_receipt(node))
        if said and who.lower().endswith(f"_{said[2].lower()}"):
            name, username = said[1].strip(), said[2]
    origin = f"{who}_attempt_{attempts[-1]}"
    blank = _blank(username, "blackboard", username, name, origin)
    if len(attempts) > 1:
        note = f"Of {len(attempts)} attempts the latest ({attempts[-1]}) was graded."
        blank = replace_fields(blank, attention=(note,))
    sent = [replace(node, name=match["file"]) for node, match in latest if match["file"]]
    # With no file attached, whatever was typed into the text box is in the receipt.
    return Parcel(blank, sent or [replace(node, name="receipt.txt") for node, _ in latest])


def _receipt(node: Node) -> str:
    try:
        return decode(node.read()) if isinstance(node, File) and node.size < MB else ""
    except Unreadable:
        return ""


def _canvas(matched: list[tuple[Node, Entry]]) -> list[Parcel]:
    parcels: dict[str, Parcel] = {}
    for node, entry in sorted(matched, key=lambda pair: int(pair[1].attachment or 0)):
        identifier = f"{entry.name or 'anon'}_{entry.user}"
        blank = _blank(identifier, "canvas", entry.user, entry.name, node.name)
        parcel = parcels.setdefault(identifier, Parcel(blank, []))
        if entry.is_late:
            parcel.blank = replace_fields(parcel.blank, late=True)
        if entry.file == "link.html" and not entry.attachment:
            note = "A link was sent in place of files, and links are not followed."
            parcel.blank = replace_fields(parcel.blank, attention=(note,))
        parcel.nodes.append(replace(node, name=entry.file))
    return list(parcels.values())
