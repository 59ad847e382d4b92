"""The quick way through a block that holds nothing but well-formed rows of numbers.

Any doubt gives None, and the block is then read cell by cell, which can say what is wrong.
"""

import io

import numpy as np
from numpy.typing import NDArray

from .layout import Layout

_OTHER = b"?"


class PlainReader:
    """Reads the blocks of one table with `numpy.loadtxt`, after translating them to its dialect."""

    def __init__(self, layout: Layout) -> None:
        self._width, self._delimiter = len(layout.types), "," if layout.separator else None
        meanings = {c: c for c in "0123456789+- \n"} | dict.fromkeys("eEdD", "e") | {"\t": " "}
        meanings |= {layout.decimal: "."} | ({layout.separator: ","} if layout.separator else {})
        self._table = "".join(meanings.get(chr(code), "?") for code in range(256)).encode()

    def read(self, block: bytes) -> NDArray[np.float64] | None:
        """The block's rows."""
        text = block.translate(self._table, b'"' if b'"' in block else b"")
        first = text[: text.find(b"\n")]
        if _OTHER in text or not first.strip(b", "):
            return None
        if ending := first[len(first.rstrip(b", ")) :]:  # Rows may end in a separator.
            text = text.replace(ending + b"\n", b"\n")
        rows, delimiter = text.count(b"\n"), self._delimiter
        shape = rows, self._width
        if self._width == 1 and b"," not in text:  # One long row is read faster than many short.
            text, delimiter, shape = text[:-1].replace(b"\n", b","), ",", (1, rows)
        try:
            values = np.loadtxt(io.BytesIO(text), delimiter=delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        # NumPy skips blank lines, which would put the numbers of later lines out.
        return values.reshape(rows, self._width) if values.shape == shape else None
