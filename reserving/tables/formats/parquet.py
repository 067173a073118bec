"""Read a Parquet file, through the optional pyarrow."""

import io
from dataclasses import replace

from reserving.support.errors import InputError
from reserving.tables import limits
from reserving.tables.frames import frame_grid
from reserving.tables.grid import Grid

SIGNATURE = b"PAR1"


def read_parquet(content: bytes, source: str) -> Grid:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise InputError(
            f"{source} is a Parquet file. To read it, run: pip install pyarrow"
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        limits.require_shape(source, file.metadata.num_rows, file.metadata.num_columns)
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
    except InputError:
        raise
    except (ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{source} cannot be read as Parquet ({error}). Save it again.") from None
    return replace(frame_grid(frame, source), reading=("Format: Parquet",))
