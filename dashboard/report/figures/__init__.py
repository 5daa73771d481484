"""Analyses in, plotly figures out. They are plain dicts, which cost a hundredth of `go.Figure`."""
