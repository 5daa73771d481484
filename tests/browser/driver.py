"""Drives the page in Chromium as a user would, and reads back what it shows."""

import shutil
from datetime import date
from urllib.parse import parse_qs, urlsplit

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
DESKTOP = {"viewport": {"width": 1440, "height": 900}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
# The page takes the system's font, so it is tested in the widest common one. Verdana is as wide.
WIDE_FONT = "DejaVu Sans"
USE_WIDE_FONT = f"""{{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync('* {{ font-family: "{WIDE_FONT}", Verdana, sans-serif !important }}');
    document.adoptedStyleSheets = [sheet];
}}"""


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


class Driver:
    def __init__(self, page, url):
        self.page, self.url = page, url
        self.errors, self.requested = [], []
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("request", lambda request: self.requested.append(request.url))

    def open(self, search=""):
        self.page.goto(f"{self.url}?{search}")
        return self.settle()

    def settle(self, *states):
        """Waits for the server's last reply and for the charts to draw it at their final size."""
        selector = ", ".join(f"html[data-state={state}]" for state in states or ("idle", "working"))
        self.page.wait_for_selector(selector, state="attached")
        self.until(
            """() => [...document.querySelectorAll('.dash-graph')].filter(g => g.offsetParent)
                .every(g => !g.matches('.dash-graph--pending')
                    && ['clientWidth', 'clientHeight'].every(side =>
                    Math.abs(g.querySelector('.main-svg')?.[side] - g[side]) < 2))"""
        )
        self.page.evaluate(
            "() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
        )
        return self

    def settle_beside(self):
        """During a drag, waits for the workbench's cards to catch up with the hand."""
        self.until("() => !bedcast.live.beside.isBusy()")
        return self

    def finish(self):
        """Waits for long jobs too."""
        return self.settle("idle")

    def until(self, predicate, argument=None):
        """Playwright's own wait uses eval, which the page's security policy forbids."""
        for _ in range(1200):
            if self.page.evaluate(predicate, argument):
                return
            self.page.wait_for_timeout(50)
        raise AssertionError(f"never true: {predicate}")

    @property
    def link(self):
        return parse_qs(urlsplit(self.page.url).query)

    def text(self, selector):
        return self.page.inner_text(selector)

    def reveal(self, selector):
        """Opens the Outlook's drawer that holds a control, if it is shut."""
        drawer = self.page.locator(selector).first.evaluate(
            """control => control.closest('#plan') ? 'levers'
                : control.closest('.below, .scale') && 'dates'"""
        )
        if drawer and (shut := self.page.locator(f"#open-{drawer}[aria-expanded=false]")).count():
            shut.click()
            self.settle()
        return self.page

    def click(self, selector):
        self.reveal(selector).click(selector)
        return self.settle()

    def choose(self, name, value):
        self.reveal(f"#{name}").select_option(f"#{name}", value)
        return self.settle()

    def enter(self, name, value):
        self.reveal(f"#{name}").fill(f"#{name}", str(value))
        self.page.press(f"#{name}", "Enter")
        return self.settle()

    def press(self, selector, *keys):
        self.reveal(selector).focus(selector)
        for key in keys:
            self.page.keyboard.press(key)
        return self.settle()

    def traces(self, chart="chart"):
        return self.page.evaluate(
            """id => Object.fromEntries(document.querySelector(`#${id} .js-plotly-plot`).data
                .map(({name, x, y}) => [name, {x, y}]))""",
            chart,
        )

    def point_of(self, day, height=0.6):
        """Where plotly itself draws a date, so that tests also catch handles that drift from it."""
        self.page.locator(".stage").scroll_into_view_if_needed()
        return self.page.evaluate(
            """([time, height]) => {
                const plot = document.querySelector('#chart .js-plotly-plot');
                const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
                return [box.left + xaxis._offset + xaxis.l2p(time),
                        box.top + yaxis._offset + yaxis._length * height];
            }""",
            [(date.fromisoformat(day) - date(1970, 1, 1)).days * 86_400_000, height],
        )

    def centre_of(self, selector):
        self.page.locator(selector).scroll_into_view_if_needed()
        box = self.page.locator(selector).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, origin, target, release=True):
        self.page.mouse.move(*origin)
        self.page.mouse.down()
        self.page.mouse.move(*target, steps=6)
        if not release:
            return self.settle("dragging")
        self.page.mouse.up()
        return self.settle()

    def drag_to_day(self, handle, day, release=True):
        origin = self.centre_of(handle)
        return self.drag(origin, (self.point_of(day)[0], origin[1]), release)

    def click_point(self, chart, x, y):
        """Plotly takes a click for the point whose label it shows."""
        self.page.mouse.move(x - 2, y)
        self.page.mouse.move(x, y)
        self.page.wait_for_selector(f"#{chart} .hovertext")
        before = self.page.url
        self.page.mouse.click(x, y)
        self.until("before => location.href !== before", before)
        return self.settle()

    def click_day(self, day):
        before = self.page.url
        self.page.mouse.click(*self.point_of(day))
        self.until("before => location.href !== before", before)
        return self.settle()
