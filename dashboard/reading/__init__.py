"""From bytes to a `Panel`.

cells/         bytes to a grid of text: decoding, splitting, workbooks
values/        a column's text to dates or numbers
published.py   a grid whose header a source knows, as a table; `sources/` makes the `Panel`
reader.py      any other grid, by a `Recipe` that guess/ fills in, apply/ obeys and check/ tests

Only guess/ and check/ know what a header means (words.py). apply/ knows no more than how a cell
may be spelled (labels.py), so a recipe reads a week of rows as it read the year.
"""
