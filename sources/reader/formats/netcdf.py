"""The time series in a netCDF file, as altimetry comes. Needs the extra `netcdf`."""

import threading
from typing import Any

import numpy as np
import pyarrow as pa

from ...errors import SourceError
from ..cells.grid import Grid, TextGrid, check_size
from ..cells.shapes import text_array
from ..cells.words import TIME_NAMES, key
from ..choice import listing
from .cf_times import cf_dates

#: The classic formats, and HDF5, in which netCDF-4 is stored.
NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
# The C library is not safe for threads.
_LIBRARY = threading.Lock()


def netcdf_grid(content: bytes) -> Grid:
    """Return a column of times, and one for each variable that varies with time alone."""
    try:
        import netCDF4
    except ImportError:
        raise SourceError("this is a netCDF file; to read it, install foreshock[netcdf]") from None
    try:
        with _LIBRARY, netCDF4.Dataset("series", memory=content) as dataset:
            time, series = _series(list(dataset.variables.values()))
            check_size(time.size, time.size * (len(series) + 1))
            columns = {"date": _times(time)} | {variable.name: _texts(variable[:]) for variable in series}
    except (OSError, RuntimeError) as error:
        raise SourceError(f"the netCDF file is cut off or damaged ({error})") from None
    return TextGrid.from_columns(list(columns), list(columns.values()))


def _series(variables: list[Any]) -> tuple[Any, list[Any]]:
    numeric = [variable for variable in variables if np.dtype(variable.dtype).kind in "iuf"]
    times = [v for v in numeric if v.ndim == 1 and (_counts_time(v) or key(v.name) in TIME_NAMES)]
    if not times:
        raise SourceError(
            "the netCDF file has no variable of times, with units such as 'days since 1950-01-01'"
        )
    time = min(times, key=lambda v: (not _counts_time(v), v.name not in v.dimensions))
    varying = [v for v in numeric if time.dimensions[0] in v.dimensions and v not in times]
    if series := [variable for variable in varying if variable.size == time.size]:
        return time, series
    grids = [f"{variable.name}({', '.join(variable.dimensions)})" for variable in varying]
    advice = f", only {listing(grids)}; save one point, or the mean over an area" if grids else ""
    raise SourceError(f"the netCDF file has no variable that varies with time alone{advice}")


def _counts_time(variable: Any) -> bool:
    return " since " in str(getattr(variable, "units", ""))


def _times(variable: Any) -> pa.Array:
    if not _counts_time(variable):
        return _texts(variable[:])
    counts = np.ma.masked_invalid(variable[:])
    texts = np.full(len(counts), "", dtype=object)
    calendar = str(getattr(variable, "calendar", "standard"))
    texts[~np.ma.getmaskarray(counts)] = cf_dates(counts.compressed(), variable.units, calendar)
    return text_array(texts.tolist())


def _texts(values: Any) -> pa.Array:
    numbers = np.ma.getdata(values).ravel().astype(values.dtype.newbyteorder("="))
    return pa.array(numbers, mask=np.ma.getmaskarray(values).ravel()).cast(pa.large_string()).fill_null("")
