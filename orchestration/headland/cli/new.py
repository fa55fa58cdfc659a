from pathlib import Path
from typing import Annotated

from typer import Argument

from headland_core.errors import InputError


def new(file: Annotated[Path, Argument(help="The file to make.")] = Path("scenario.yaml")) -> None:
    """Write a scenario to start from, with every key explained in a comment.

    Example: headland new dearer-carbon.yaml
    """
    from headland.scenario.template import template

    text = template(file.stem)
    try:
        with file.open("x", encoding="utf-8") as made:
            made.write(text)
    except FileExistsError:
        raise InputError(f"{file} exists, so it is left alone. Choose another name.") from None
    except OSError as error:
        raise InputError(f"Cannot write {file}: {error.strerror}.") from None
    print(f"Wrote {file}. Edit it, then see what it would change with `headland run --dry-run`.")
