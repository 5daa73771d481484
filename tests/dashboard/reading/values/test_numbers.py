from dashboard.reading.values.numbers import read_numbers


def test_three_decimals_are_thousands_only_where_counts_must_be_whole():
    assert read_numbers(["4", "5.333"]).mark is None
    numbers = read_numbers(["4", "5.333"], whole=True)
    assert (numbers.values.tolist(), numbers.doubtful.any()) == ([4, 5333], False)


def test_blank_withheld_and_unreadable_cells_are_told_apart():
    numbers = read_numbers(["n/a", "<5", "five", "9" * 12, "5"])
    assert numbers.hidden.tolist() == [False, True, False, False, False]
    assert numbers.bad.tolist() == [False, False, True, True, False]
