"""Writing a file so that it is either whole or untouched."""

import os
import uuid
from contextlib import suppress
from pathlib import Path

from epiproof.model.catalogue.commands import CANNOT_WRITE
from epiproof.model.diagnostics import InputError


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> Path:
    target = Path(path)
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("xb") as file:
            file.write(content.encode("utf-8") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as problem:
        raise InputError(CANNOT_WRITE.at(path=str(target), reason=problem.strerror or str(problem))) from None
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)
    return target
