"""From bytes to a `Panel`. The first two steps are the same for every file.

    cells/         bytes to a grid of text: decoding, splitting, workbooks
    values/        a column's text to dates or numbers
    published.py   a grid whose header a source knows, as a table; `sources/` makes the `Panel`
    own/           any other grid: finds its table, gives the columns roles, makes the `Panel`

pandas is imported only for a large file, since that takes longer than reading a small one.
"""
