from tests.feeds import Hospital, census, day, drop
from tests.servers import Server

TITLE = "<img src=x onerror=alert(1)> & wards"


def test_a_screen_on_a_wall_follows_its_feed(visit, tmp_path, monkeypatch):
    hospital = Hospital(tmp_path / "hospital", monkeypatch)
    hospital.define('path = "census.csv"', f'title = "{TITLE}"', 'calendar = "BE"')
    with Server(tmp_path, feeds=hospital.toml, workers=1) as server:
        wall = visit(server.url)

        def shows(selector, words):
            """Without the wait for the page's own next look."""
            wall.until(
                """([selector, words]) => {
                    document.dispatchEvent(new Event("visibilitychange"));
                    return document.querySelector(selector).innerText.includes(words);
                }""",
                [selector, words],
            )

        wall.open("present=1&model=flat")
        assert f"“{TITLE}” has no counts yet" in wall.text("#notices")
        drop(hospital.file, census())
        shows("#provenance", f"Last day: {day(1).day} ")
        assert wall.page.locator("#app.presenting").count() == 1
        drop(hospital.file, census(last=30))
        shows("#notices", "could not be updated")
        assert f"Last day: {day(1).day} " in wall.text("#provenance")
        wall.finish().page.close()
