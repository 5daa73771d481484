"""How large a file may be. Below these limits, time and memory grow in step with the file."""

from models.core.notes import Refusal

MEGABYTE = 1_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 50_000_000
MAX_WORKBOOK_CELLS = 20_000_000
MAX_UNPACKED_MEGABYTES = 600
MAX_SHEETS = 100
MAX_YEARS = 30
MAX_PLACES = 2_000
MAX_PLACE_DAYS = 2_000_000
MAX_NAME_LENGTH = 100


def check_bytes(size: int, megabytes: float) -> None:
    if size > megabytes * MEGABYTE:
        raise Refusal("own.too_large", megabytes=megabytes)


def check_cells(rows: int, columns: int, most: int = MAX_CELLS) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > most:
        raise Refusal("own.too_many_cells", rows=MAX_ROWS, columns=MAX_COLUMNS, cells=most)


def check_extent(places: int, days: int) -> None:
    if days > MAX_YEARS * 366:
        raise Refusal("own.too_long", years=MAX_YEARS)
    if places > MAX_PLACES or places * days > MAX_PLACE_DAYS:
        most = min(MAX_PLACES, MAX_PLACE_DAYS // days)
        raise Refusal("own.too_many_places", places=places, days=days, most=most)
