"""What a command's help says of the models, without the time that loading them takes."""

# In the order that menus show them. The first is the default.
MODEL_NAMES = ("auto", "drift", "sh", "growth", "sir", "sird", "tracing", "flat")
DEFAULT_HORIZON = 28
