import threading

from models.core.lazy import cached_property


def test_one_objects_long_property_holds_up_no_other():
    both_inside, met = threading.Barrier(2, timeout=20), []

    class Page:
        @cached_property
        def outcome(self):
            return both_inside.wait()

    pages = Page(), Page()
    threads = [threading.Thread(target=lambda p=page: met.append(p.outcome)) for page in pages]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(met) == sorted(page.outcome for page in pages) == [0, 1]
