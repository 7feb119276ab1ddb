"""A file that is to be written: checked before any work, and replaced in one step."""

import os
import shutil
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

from cutstock._model import FileFormatError, printable, to_count
from cutstock._report.pieces import MAX_LABELS, MAX_PIECES
from cutstock.io._errors import Option, OptionError, invalid

_EXTENSIONS = {
    "results": (".csv", ".html", ".json", ".svg", ".txt", ".xlsx"),
    "inventory": (".csv", ".json", ".xlsx"),
    "labels": (".html",),
    "pieces": (".csv", ".xlsx"),
    "uncut": (".csv", ".xlsx"),
}
_MOST_PIECES = {"labels": MAX_LABELS, "pieces": MAX_PIECES}


def check_output(
    path: str | os.PathLike[str],
    content: Literal["results", "inventory", "labels", "pieces", "uncut"] = "results",
    *,
    pieces: int = 0,
    new_folder: bool = False,
) -> Path:
    """Refuse, before a long search, a file that could not be written afterwards.

    Args:
        path: The file. It is neither made nor changed.
        content: What it is for: `write` of results or of an inventory, `write_labels`,
            `write_pieces` or `write_uncut`.
        pieces: How many pieces there will be. Labels and rows by piece have a limit.
        new_folder: Whether its folder may be missing, because you will make it.

    Returns:
        The path.

    Raises:
        FileFormatError: The extension does not suit the content, or the file cannot be written.
        InvalidProblemError: An argument makes no sense, or there are too many pieces.

    Examples:
        >>> from cutstock.io import check_output
        >>> check_output("labels.html", "labels", pieces=250).name
        'labels.html'
    """
    if content not in tuple(_EXTENSIONS):
        raise invalid("content", f"must be one of {', '.join(_EXTENSIONS)}", content)
    extensions, pieces = _EXTENSIONS[content], to_count(pieces, "pieces")
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise invalid("path", "must be the name of a file", path)
    target = Path(os.fsdecode(path))
    if target.suffix.lower() not in extensions:
        choice = "one of " * (len(extensions) > 1) + ", ".join(extensions)
        raise cannot_write(target, f"the name must end in {choice}")
    if target.suffix.lower() == ".xlsx" and not find_spec("openpyxl"):
        advice = "Install cutstock's excel extra, or write .csv"
        raise cannot_write(target, f"it needs openpyxl. {advice}")
    try:
        folder = target.parent
        while new_folder and not folder.exists() and folder != folder.parent:
            folder = folder.parent
        if not folder.is_dir():
            raise cannot_write(target, "its folder does not exist")
        if target.exists() and not target.is_file():
            raise cannot_write(target, "something that is not a file has that name")
        if target.exists() and not os.access(target, os.W_OK):
            raise cannot_write(target, "it is read-only")
    except OSError as error:
        raise cannot_write(target, error) from error
    # Only a trial tells, since `os.access` knows nothing of Windows' permissions.
    trial = _draft_in(_real(target).parent if folder == target.parent else folder)
    try:
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError as error:
        reason = f"no file can be made in its folder: {error.strerror or error}"
        raise cannot_write(target, reason) from error
    check_size(pieces, _MOST_PIECES.get(content, pieces), Option(content))
    return target


def check_size(pieces: int, limit: int, output: str | Option) -> None:
    """Refuse an output by piece that is too large."""
    if pieces > limit:
        fault = f" can be made for at most {limit:,} pieces, got {pieces:,}"
        advice = "; the cut list by pattern has no such limit"
        raise OptionError(output, fault, advice, field="pieces", value=pieces)


def _real(target: Path) -> Path:
    """Where a file is written, so that a link stays a link."""
    return Path(os.path.realpath(target))


def _draft_in(folder: Path) -> Path:
    return folder / f".cutstock-{os.urandom(8).hex()}.tmp"


def cannot_write(target: Path, reason: str | OSError) -> FileFormatError:
    """The error for a file that is not written."""
    why = (reason.strerror or reason) if isinstance(reason, OSError) else reason
    return FileFormatError(f"cannot write {printable(str(target))}: {why}", path=str(target))


def replace(target: Path, content: str | bytes) -> None:
    """Whatever goes wrong, the file is either complete or as it was."""
    real = _real(target)
    draft = _draft_in(real.parent)
    try:
        with draft.open("xb") as file:
            with suppress(OSError):  # The file is new, or its disk knows no permissions.
                shutil.copymode(real, draft)
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(real)
    except OSError as error:
        raise cannot_write(target, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()
