"""The largest files that are read. Past these limits a file is refused before it is parsed."""

from typing import Final

MIB: Final = 2**20

MAX_FILE_BYTES: Final = 32 * MIB
"""A file, or the text given to `loads`."""

MAX_UNPACKED_BYTES: Final = 64 * MIB
"""All parts of a workbook, once unpacked."""

MAX_ROWS: Final = 200_000
"""Rows of a table that are not empty."""

MAX_COLUMNS: Final = 1_000
"""Columns of a table, up to the last that is not empty."""

MAX_CELLS: Final = 2_000_000
"""Cells of a table, or of all the sheets of a workbook."""

MAX_NESTING: Final = 32
"""Arrays and objects inside one another in JSON. The stored form needs 9."""
