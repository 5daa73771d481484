"""The database's two tables. A change here needs a revision in `migrations`."""

from sqlalchemy import (
    BigInteger,
    Column,
    Date,
    Double,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
)

REVISION = "0001"
METADATA = MetaData()

# Each history as it stands, so that opening it reads one row. `counts` comes last: it is large.
HISTORIES = Table(
    "bedcast_histories",
    METADATA,
    Column("name", String(120), primary_key=True),
    Column("kind", String(10), nullable=False),
    Column("owner", String(64), unique=True),
    Column("view_secret", String(64), nullable=False),
    Column("newest", Integer, nullable=False),
    Column("digest", String(64), nullable=False),
    Column("saved", Double, nullable=False),
    Column("size", BigInteger, nullable=False),
    Column("places", LargeBinary, nullable=False),
    Column("about", LargeBinary, nullable=False),
    Column("counts", LargeBinary, nullable=False),
)
# Only ever appended to. `about` is null if it did not change, and `replaced` if no count did.
VERSIONS = Table(
    "bedcast_versions",
    METADATA,
    Column("history", String(120), ForeignKey(HISTORIES.c.name), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("action", String(20), nullable=False),
    Column("saved", Double, nullable=False),
    Column("as_of", Date, nullable=False),
    Column("first_day", Date, nullable=False),
    Column("last_day", Date, nullable=False),
    Column("revised", Integer, nullable=False),
    Column("about", LargeBinary),
    Column("replaced", LargeBinary),
)
