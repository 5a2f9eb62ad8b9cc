"""The pages in a real Chromium. Every test also fails on a console error or a fetch."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

from harness._report import pages
from tests.report.examples import HOSTILE, failed, hostile_class, large_class, small_class

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM).new_context(offline=True)


@pytest.fixture
def visit(browser, tmp_path):
    page, problems = browser.new_page(), []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", problems.append)
    page.on("request", lambda r: r.is_navigation_request() or problems.append(r.url))

    def visit(html, width=1200):
        (tmp_path / "index.html").write_text(html, encoding="utf-8")
        page.set_viewport_size({"width": width, "height": 800})
        page.goto((tmp_path / "index.html").as_uri())
        return page

    yield visit
    page.close()
    assert problems == []


def every_page(run, student):
    one = run.submissions[student]
    return pages.class_page(run), pages.student_page(run, one), pages.check_page(one.id, failed())


def listed(page):
    return page.locator("#grid tbody tr:visible a").all_inner_texts()


def test_the_grid_sorts_by_name_total_and_task(visit):
    page = visit(pages.class_page(small_class()))
    page.get_by_role("button", name="Total").click()
    assert listed(page) == ["in_r", "pdf_only", "late #2", "slip", "Zoë Right"]
    page.get_by_role("button", name="Total").click()
    assert listed(page) == ["Zoë Right", "slip", "late #2", "pdf_only", "in_r"]
    page.get_by_role("button", name="exponential").press("Enter")
    assert listed(page) == ["in_r", "pdf_only", "slip", "late #2", "Zoë Right"]
    page.get_by_role("button", name="Student").click()
    assert listed(page) == ["in_r", "late #2", "pdf_only", "slip", "Zoë Right"]


def test_the_grid_filters_by_name_standing_and_mistake(visit):
    page = visit(pages.class_page(small_class()))
    page.get_by_label("Find").fill("right ZOE")
    assert listed(page) == ["Zoë Right"]
    page.get_by_role("button", name="Show who").first.click()
    assert (listed(page), page.inner_text("#count")) == (["slip", "late #2"], "2 of 5")
    page.select_option("#show", label="Needs your eye")
    assert listed(page) == ["slip", "in_r", "pdf_only"]
    page.select_option("#show", label="exponential: No answer was found")
    assert listed(page) == ["pdf_only"]


def test_a_link_reaches_the_students_page_whatever_the_id(visit, tmp_path):
    run = small_class()
    (tmp_path / "students").mkdir()
    html = pages.student_page(run, run.submissions[2])
    (tmp_path / "students" / "late #2.html").write_text(html, encoding="utf-8")
    page = visit(pages.class_page(run))
    page.locator(".lesson").get_by_role("link", name="late #2").first.click()
    assert page.inner_text("section:target h3") == "exponential"


def test_a_large_class_starts_short_but_finds_and_prints_everyone(visit):
    page = visit(pages.class_page(large_class(2000, 2)))
    assert len(listed(page)) == 100
    page.get_by_label("Find").fill("student_1999")
    assert listed(page) == ["student_1999"]
    page.get_by_label("Find").fill("student_1")
    page.emulate_media(media="print")
    assert len(listed(page)) == 1111
    page.emulate_media(media="screen")
    page.click("#more")
    assert len(listed(page)) == 1111


def test_hostile_text_stays_text(visit):
    for html in every_page(hostile_class(), 0):
        page = visit(html)
        assert page.inner_text("h1") == HOSTILE
        assert page.title().startswith(HOSTILE)
        assert page.locator("img").count() == 0
        assert page.evaluate("window.hacked") is None


def test_the_policy_would_stop_a_script_that_got_through(browser):
    page = browser.new_page()
    page.set_content(pages.class_page(small_class()) + "<script>window.hacked = 1</script>")
    assert (page.inner_text("#count"), page.evaluate("window.hacked")) == ("5 of 5", None)


@pytest.mark.parametrize(
    ("run", "student"), [(small_class(), 1), (hostile_class("W" * 200), 0), (large_class(3, 20), 0)]
)
def test_nothing_scrolls_sideways_on_a_phone(visit, run, student):
    for html in every_page(run, student):
        page = visit(html, width=340)
        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") == 340


def test_statistics_fold_away_and_plots_have_text(visit):
    page = visit(pages.check_page("mine", failed()))
    assert page.get_by_role("img", name="Too few draws at 0 to 0.84").is_visible()
    assert not page.get_by_text("largest gap 0.59").is_visible()
    page.get_by_text("The statistics").click()
    assert page.get_by_text("largest gap 0.59").is_visible()
