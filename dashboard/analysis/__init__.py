"""From what the user asked for to a forecast, its track record and the other places'."""
