"""The largest files that are read. Past these limits a file is refused."""

from typing import Final

MIB: Final = 2**20

MAX_BYTES: Final = 64 * MIB
"""A file, a stored text, the text in a table, or all parts of a workbook once unpacked."""

MAX_ROWS: Final = 100_000
"""Rows of a table that are not empty."""

MAX_LINES: Final = 2**20
"""Lines of a text or rows of a sheet, empty ones too: as many as a spreadsheet holds."""

MAX_COLUMNS: Final = 1_000
"""Columns of a table, up to the last that is not empty."""

MAX_CELLS: Final = 2_000_000
"""Cells of a table or a workbook, or numbers in a benchmark file."""

MAX_VALUES: Final = 4_000_000
"""Values in JSON. The parser needs up to about 100 bytes for each."""

MAX_ELEMENTS: Final = 2_000_000
"""XML elements in a workbook. Its styles, which are far dearer to read, may have a tenth."""

MAX_NESTING: Final = 32
"""Arrays and objects inside one another in JSON."""

MAX_SHEETS: Final = 200
"""Sheets of a workbook."""
