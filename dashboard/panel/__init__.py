"""Series by place, each saying what it is, and the screening of their counts."""
