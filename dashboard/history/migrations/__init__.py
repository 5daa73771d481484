"""Alembic's revisions of the tables. One that has been released never changes."""
