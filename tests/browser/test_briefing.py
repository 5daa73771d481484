"""The briefing's downloads, and its HTML on paper."""

from dashboard.locales import LANGUAGES
from dashboard.report.briefing.pdf import as_pdf
from dashboard.report.briefing.templates import as_html
from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog
from dashboard.sources.files import read_file
from tests.briefings import PUBLIC, composed, pdf_pages, slides_of
from tests.dashboard.everyday import analysed
from tests.dashboard.ui.test_season import LAST, winters
from tests.dashboard.weekly import written


def test_the_view_downloads_a_pdf_and_slides(demo):
    demo.open("source=demo&model=flat&view=briefing")
    for ending, read in (("pdf", pdf_pages), ("pptx", slides_of)):
        with demo.page.expect_download() as download:
            demo.page.click(f"#download-briefing-{ending}")
        assert download.value.suggested_filename.endswith(f"-briefing.{ending}")
        assert read(download.value.path().read_bytes())


def test_a_briefing_prints_on_one_page_and_its_annex_on_a_second(demo, tmp_path):
    catalog, paper = Catalog(Settings.from_environment()), demo.page.context.new_page()
    hospital = catalog.get("demo-hospital")
    seasons = written(tmp_path / "own.csv", {"North": winters(700, 1400, 1000)}, last=LAST)
    for analysis in (
        analysed(hospital, f"change=admissions=10%25@{hospital.date_of(hospital.days + 5)}"),
        analysed(catalog.get("demo"), "model=sh&start=2023-10-15&end=2023-11-18"),
        analysed(read_file(seasons.read_bytes()), "by=week&end=2024-12-14"),
    ):
        for language in LANGUAGES:
            briefing = composed(analysis, language, PUBLIC + "?" + "key=value&" * 18)
            paper.set_content(as_html(briefing))
            printed = paper.pdf(prefer_css_page_size=True)
            assert {len(pdf_pages(each)) for each in (printed, as_pdf(briefing))} == {
                1 + bool(briefing.annex)
            }
