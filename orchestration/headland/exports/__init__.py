"""A run's results in the formats of other tools."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from headland.exports import gdx, tabular, translated, workbook
from headland.exports.selection import Selection
from headland.results.stored import Run
from headland_core.errors import InputError, suggestion
from headland_core.tables import Tables

FORMATS: dict[str, Callable[[Selection, Path], None]] = {
    "csv": tabular.write_csv,
    "xlsx": workbook.write_results,
    "parquet": tabular.write_parquet,
    "netcdf": tabular.write_netcdf,
    "iamc": translated.write_iamc,
    "gains": translated.write_gains,
    "gdx": gdx.write_gdx,
}
_BY_SUFFIX = {".csv": "csv", ".xlsx": "xlsx", ".parquet": "parquet", ".nc": "netcdf", ".gdx": "gdx"}
_TRANSLATED = ("iamc", "gains")


def export_run(
    run: Run,
    out: Path,
    format: str | None = None,
    regions: Iterable[str] = (),
    variables: Iterable[str] = (),
    tables: Tables | None = None,
) -> Path:
    """With no format, the ending of `out` says which."""
    format, variables = _format(format, out), list(variables)
    if variables and format in _TRANSLATED:
        raise InputError(f"The format {format} has variables of its own, so none can be chosen.")
    with replacing(out, [run]) as draft:
        FORMATS[format](Selection.of(run, list(regions), variables, tables or Tables()), draft)
    return out


def _format(given: str | None, out: Path) -> str:
    implied = _BY_SUFFIX.get(out.suffix.lower())
    format = (given or implied or "").lower()
    if not format:
        raise InputError(f"{out.name} implies no format. Name one of {', '.join(FORMATS)}.")
    if format not in FORMATS:
        raise InputError(f"There is no format '{given}'. {suggestion(format, FORMATS)}")
    if implied not in (None, *(("csv", "xlsx") if format in _TRANSLATED else (format,))):
        raise InputError(f"{out.name} ends in {out.suffix}, which is not the format {format}.")
    return format


@contextlib.contextmanager
def replacing(out: Path, runs: Iterable[Run] = ()) -> Iterator[Path]:
    """Yields a draft file, which becomes `out` only if the block succeeds."""
    target = out.resolve()
    if target.is_dir():
        raise InputError(f"{out} is a folder. Name a file.")
    for run in runs:
        own = {name.partition("/")[0] for name in (*run.info["files"], "run.json")}
        if any(target.is_relative_to(run.path.resolve() / name) for name in own):
            raise InputError(f"{out} is part of the run {run.path}. Choose another file.")
    draft = target.with_name(f".draft-{os.getpid()}-{target.name}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}.") from None
    try:
        yield draft
        draft.replace(target)
    except PermissionError:
        raise InputError(f"Cannot write {out}. Is it open in another program?") from None
    finally:
        draft.unlink(missing_ok=True)
