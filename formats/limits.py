"""How much input is taken. Past any of these a file is refused as `too_large`."""

from dataclasses import dataclass

MEBIBYTE = 1024 * 1024


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The greatest sizes of input, which `[limits]` in tieline.toml may change."""

    # Size of a file, by what it turns out to be.
    form_bytes: int = 8 * MEBIBYTE
    table_bytes: int = 64 * MEBIBYTE
    workbook_bytes: int = 16 * MEBIBYTE
    mail_bytes: int = 64 * MEBIBYTE
    zip_bytes: int = 1024 * MEBIBYTE
    metering_bytes: int = 16 * 1024 * MEBIBYTE
    # Shape of a table.
    rows: int = 500_000
    metering_rows: int = 500_000_000
    columns: int = 1_000
    cell_length: int = 2_000
    sheets: int = 100
    # What mail, ZIP files and workbooks may unpack to.
    attachments: int = 2_000
    nesting: int = 4
    unpacked_zip_bytes: int = 8 * 1024 * MEBIBYTE
    unpacked_workbook_bytes: int = 64 * MEBIBYTE
