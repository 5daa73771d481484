"""The page: one module per panel, each a function from a `Page` to components."""
