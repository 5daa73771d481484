"""Histories and their versions."""

import sqlalchemy as sa
from alembic import op

revision, down_revision = "0001", None


def upgrade() -> None:
    op.create_table(
        "bedcast_histories",
        sa.Column("name", sa.String(120), primary_key=True),
        sa.Column("kind", sa.String(10), nullable=False),
        sa.Column("owner", sa.String(64), unique=True),
        sa.Column("view_secret", sa.String(64), nullable=False),
        sa.Column("newest", sa.Integer, nullable=False),
        sa.Column("digest", sa.String(64), nullable=False),
        sa.Column("saved", sa.Double, nullable=False),
        sa.Column("size", sa.BigInteger, nullable=False),
        *(
            sa.Column(name, sa.LargeBinary, nullable=False)
            for name in ("places", "about", "counts")
        ),
    )
    op.create_table(
        "bedcast_versions",
        sa.Column(
            "history", sa.String(120), sa.ForeignKey("bedcast_histories.name"), primary_key=True
        ),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("action", sa.String(20), nullable=False),
        sa.Column("saved", sa.Double, nullable=False),
        *(sa.Column(name, sa.Date, nullable=False) for name in ("as_of", "first_day", "last_day")),
        sa.Column("revised", sa.Integer, nullable=False),
        sa.Column("about", sa.LargeBinary),
        sa.Column("replaced", sa.LargeBinary),
    )
