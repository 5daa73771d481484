"""Where two files of one history meet: their places, totals, unreliable ends and differences."""
