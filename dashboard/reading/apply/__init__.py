"""Reads a table as its recipe says. No header is interpreted here."""
