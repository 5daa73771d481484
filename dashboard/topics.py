"""What a note or a refusal is about, wherever a program must tell one from another.

Stored histories hold these values. The models have their own, in `models.core.notes`.
"""

from enum import StrEnum, auto


class About(StrEnum):
    # A file's reading, as it is stored with the counts.
    DOUBT = auto()
    DOUBTED_ROLE = auto()
    TOO_LOW = auto()  # patients are missing from the counts, so that any beds would seem to do
    FILE_END = auto()
    GAPS = auto()
    TOTAL = auto()  # which places make up our sum
    GIVEN_TOTAL = auto()
    SUBTOTALS = auto()
    RELEASES = auto()
    UNUSED_COLUMNS = auto()
    FILTER_NOT_KEPT = auto()
    # What the reader assumed or lacks.
    ASSUMED_ROLE = auto()
    WHAT_IS_COUNTED = auto()
    WHICH_COLUMN = auto()
    DATE_ORDER = auto()
    NO_DATES = auto()
    NO_DATE_COLUMN = auto()
    NO_ROWS = auto()
    NOT_IN_FILE = auto()
    MISFIT = auto()
    SHEET = auto()
    # A public source.
    SCOPE = auto()
    CAPACITY = auto()
    DISEASE = auto()
    # A feed.
    NOT_FRESH = auto()
    FEED = auto()
    SIGN_IN = auto()
    JUMP = auto()  # that lasts, and that nobody has confirmed
    # A download.
    NETWORK = auto()  # neither waiting nor another address mends it, and it names its own remedy
    HOST = auto()  # the host's other files would fail in the same way
    SMALLER_FILE = auto()
    CACHE = auto()
    UNDER_WAY = auto()
    # A history.
    STORAGE = auto()
    EXPIRY = auto()
    CHANGED = auto()
    # An answer.
    FALLBACK = auto()  # what the page did instead, with the cause as its `reason`
    REACHED = auto()


DOUBTS = (About.DOUBT, About.DOUBTED_ROLE, About.TOO_LOW, About.JUMP)
OF_A_FEED = (About.NOT_FRESH, About.FEED)
# These go before an answer, in every output.
ALERTS = (About.NOT_FRESH, About.EXPIRY)
