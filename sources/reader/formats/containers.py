"""Archives and spreadsheets."""

import datetime
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath

from ...errors import MAX_UNPACKED_BYTES, SourceError, check_limit
from ..cells.grid import Grid, TextGrid, check_size
from ..choice import choose

_GZIP, _ZIP, _XLS = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MOST_LAYERS = 3


def unpack(content: bytes, member: str | None) -> bytes:
    """Take a file out of its gzip or zip wrappers. Formats are told by content: a .xls may be an xlsx."""
    try:
        for _ in range(_MOST_LAYERS):
            if content.startswith(_GZIP):
                content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_UNPACKED_BYTES + 1)
                _check_unpacked(len(content))
            elif content.startswith(_ZIP):
                archive = zipfile.ZipFile(io.BytesIO(content))
                if _WORKBOOK_PARTS.intersection(archive.namelist()):
                    _check_unpacked(sum(part.file_size for part in archive.infolist()))
                    return content
                chosen = _member(archive, member)
                # zipfile stops at the stated size, so a false one cannot get past the limit.
                _check_unpacked(chosen.file_size)
                content = archive.read(chosen)
            else:
                return content
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError) as error:
        raise SourceError(f"the archive is cut off or damaged ({error})") from None
    except RuntimeError:
        raise SourceError(
            "the archive is encrypted, or packed by an unusual method; unpack it first"
        ) from None
    raise SourceError("the file is an archive within archives; unpack it first")


def _check_unpacked(size: int) -> None:
    check_limit(size, MAX_UNPACKED_BYTES, "the unpacked file", "bytes")


def _member(archive: zipfile.ZipFile, wanted: str | None) -> zipfile.ZipInfo:
    # macOS adds a hidden twin of each file.
    files = [
        f for f in archive.infolist() if not f.is_dir() and not PurePosixPath(f.filename).name.startswith(".")
    ]
    names = [file.filename for file in files]
    if not files:
        raise SourceError("the archive is empty")
    if wanted is None and len(files) > 1:
        raise SourceError(f"the archive has several files; set member to one of {', '.join(names)}")
    return files[choose(wanted or 1, names, "member")]


def is_workbook(content: bytes) -> bool:
    """Tell whether unpacked content is a spreadsheet."""
    return content.startswith((_ZIP, _XLS))


def sheets(content: bytes, wanted: str | int | None) -> tuple[list[str], Iterator[Grid]]:
    """Return the names of the chosen sheet, or of all visible ones, and their grids as they are needed."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    def grids() -> Iterator[Grid]:
        for name in names:
            try:
                sheet = workbook.get_sheet_by_name(name)
            except CalamineError as error:
                raise SourceError(f"the sheet {name!r} is damaged ({error})") from None
            check_size(sheet.total_height, sheet.total_height * sheet.total_width)
            rows = sheet.to_python(skip_empty_area=False)
            yield TextGrid.from_rows([[_cell_text(cell) for cell in row] for row in rows])

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError as error:
        raise SourceError(f"the spreadsheet is cut off, damaged or encrypted ({error})") from None
    names = [sheet.name for sheet in workbook.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    if wanted is not None:
        names += [name for name in workbook.sheet_names if name not in names]
        names = [names[choose(wanted, names, "sheet")]]
    return names, grids()


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
