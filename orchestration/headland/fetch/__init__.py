"""Downloads the public statistics that a build reads."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from headland.fetch.catalogue import Wanted, catalogue
from headland.fetch.transfer import Failed, Missing, Patience, Transfer, Unreachable
from headland_core.errors import InputError, suggestion


@dataclass(frozen=True)
class Outcome:
    wanted: Wanted
    state: str
    """downloaded, up to date, not published or failed"""
    cause: str = ""

    @property
    def is_fault(self) -> bool:
        return self.state == "failed" or (self.state == "not published" and self.wanted.needed)


def fetch(
    folder: Path,
    wanted: list[Wanted],
    progress: Callable[[str], None],
    patience: Patience | None = None,
    refresh: bool = False,
) -> list[Outcome]:
    """One file at a time, as Eurostat asks. A failure does not stop the other files."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder.")
    outcomes: list[Outcome] = []
    unreachable: dict[str, str] = {}
    for position, file in enumerate(wanted, 1):
        if file.publisher in unreachable:
            outcomes.append(Outcome(file, "failed", unreachable[file.publisher]))
            continue
        progress(f"{position}/{len(wanted)} {file.name}")
        try:
            is_new = Transfer(file, folder, progress, patience or Patience()).run(refresh)
            outcomes.append(Outcome(file, "downloaded" if is_new else "up to date"))
        except Missing as error:
            outcomes.append(Outcome(file, "not published", str(error)))
        except Failed as error:
            outcomes.append(Outcome(file, "failed", str(error)))
            if isinstance(error, Unreachable):
                unreachable[file.publisher] = str(error)
    return outcomes


def chosen(names: list[str], boundaries: bool, base_url: str | None) -> list[Wanted]:
    """The named data sets or publishers, or else all that a build reads."""
    files = catalogue(base_url)
    known = {word.lower(): word for file in files for word in (file.name, file.publisher)}
    for name in names:
        if name.lower() not in known:
            raise InputError(f"There is no data set '{name}'. {suggestion(name, known.values())}")
    words = {name.lower() for name in names} or {"eurostat", "faostat"}
    words |= {"gisco"} if boundaries else set()
    return [file for file in files if words & {file.name.lower(), file.publisher}]


__all__ = ["Outcome", "Patience", "chosen", "fetch"]
