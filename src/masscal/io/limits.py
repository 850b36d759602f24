"""Limits on size, far above real use. Past them a file is refused before it fills the memory."""

FILE_BYTES = 256 * 2**20
UNPACKED_WORKBOOK_BYTES = 1024 * 2**20
SETTINGS_BYTES = 2**20
# Below the header, counting the empty ones.
ROWS = 2_000_000
COLUMNS = 256
CELL_CHARACTERS = 10_000
# The header is one of the first so many filled rows.
TITLE_ROWS = 50
