"""Cells grouped by shape: their text with every digit replaced by 0.

A million dates or numbers have a few dozen shapes. So each shape is understood once, by a plain regular
expression, and its digits are then taken from all of its cells at once.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Rows = NDArray[np.int64]
Mask = NDArray[np.bool_]

_ZEROS = bytes.maketrans(b"123456789", b"000000000")


class Cells:
    """An Arrow array of large strings without nulls, indexed by shape."""

    def __init__(self, texts: pa.Array) -> None:
        self.texts = texts
        _, offsets, data = texts.buffers()
        content = data.to_pybytes() if data else b""
        self._bytes = np.frombuffer(content, np.uint8)
        self._starts = np.frombuffer(offsets, np.int64)[texts.offset :]
        buffers = [None, offsets, pa.py_buffer(content.translate(_ZEROS))]
        encoded = pa.Array.from_buffers(
            texts.type, len(texts), buffers, offset=texts.offset
        ).dictionary_encode()
        self.shapes: list[str] = encoded.dictionary.to_pylist()
        self._codes: NDArray[np.int32] = encoded.indices.to_numpy()

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, row: int | np.integer) -> str:
        return str(self.texts[int(row)].as_py())

    def where(self, test: Callable[[str], object]) -> Mask:
        """Mark the cells whose shape passes the test."""
        return np.array([bool(test(shape)) for shape in self.shapes], dtype=bool)[self._codes]

    def groups(self) -> Iterator[tuple[str, Rows]]:
        """Yield each shape with its rows, in the order of first appearance."""
        order = np.argsort(self._codes, kind="stable")
        ends = np.cumsum(np.bincount(self._codes))
        return zip(self.shapes, np.split(order, ends[:-1]), strict=False)

    def characters(self, shape: str, rows: Rows, positions: Sequence[int]) -> NDArray[np.uint8]:
        """Return the ASCII characters at these positions of a shape: a row for each of its cells."""
        if not shape.isascii():
            positions = [len(shape[:position].encode()) for position in positions]
        return self._bytes[self._starts[rows, None] + np.array(positions, dtype=np.int64)]

    def integers(self, shape: str, rows: Rows, span: tuple[int, int]) -> Rows:
        """Read the digits in a span of a shape as whole numbers."""
        digits = self.characters(shape, rows, range(*span)).astype(np.int64) - ord("0")
        numbers: Rows = digits @ 10 ** np.arange(digits.shape[1] - 1, -1, -1)
        return numbers


def shape_of(text: str) -> str:
    return text.encode().translate(_ZEROS).decode()


def text_array(texts: Sequence[str]) -> pa.Array:
    return pa.array(texts, pa.large_string())
