import re

import pytest

from reserving.documents import charts
from reserving.documents import document as d
from reserving.documents.page import render_fragment, render_notebook, render_page
from reserving.support.messages import Message
from tests.documents.readers import Page
from tests.documents.samples import HOSTILE, WARNING, every_block, fruit, only, wide

RENDERERS = [render_page, render_fragment, render_notebook]


def attributes(html, name):
    return [found[name] for _, found in Page(html).tags if name in found]


def saying(words):
    """A document with these words wherever users' text can go."""
    blocks = [
        d.Table("t", words, [words, "B"], [[words], [words, words]], note=words),
        d.Text(words),
        d.Heading(words, link=words),
        d.Facts({words: words}),
        d.Headlines([d.Headline(words, d.Number(1, mark=words), words)]),
        d.Checklist([d.CheckLine(words, words, words)]),
        d.Form(words, [words], [words]),
    ]
    return d.Document(words, [d.Section(words, blocks)] * 5, warnings=[Message(words)])


@pytest.mark.parametrize("render", RENDERERS)
def test_hostile_text_adds_no_tag_and_no_attribute(render):
    def structure(words):
        return [(tag, sorted(found)) for tag, found in Page(render(saying(words))).tags]

    for words in HOSTILE[:2]:
        assert structure(words) == structure("x" * len(words))
    assert "\x00" not in render(saying("\x00"))


@pytest.mark.parametrize(
    ("file", "link"),
    [
        ("line a#1/page.html", "line%20a%231/page.html"),
        ("javascript:alert(1)", "javascript%3Aalert%281%29"),
        ("//example.invalid", "example.invalid"),
    ],
)
def test_a_link_leads_only_to_a_file_beside_the_page(file, link):
    assert attributes(render_fragment(only(d.Heading("Go", link=file))), "href") == [link]


def test_a_page_needs_no_other_file_and_forbids_scripts():
    panel = charts.Panel(series=[charts.Trace(x=[0, 1], y=[0, 1])])
    html = render_page(only(d.Picture(charts.Chart(key="k", caption="A line", panels=[panel]))))
    assert [source[:27] for source in attributes(html, "src")] == ["data:image/png;base64,iVBOR"]
    assert attributes(html, "alt") == ["A line"]
    assert "default-src 'none'" in html
    assert not re.search(r"https?:|url\(|@import", html)


def test_only_a_long_page_has_contents_and_each_entry_leads_to_its_section():
    html = render_fragment(every_block())
    entries = [link[1:] for link in attributes(html, "href") if link.startswith("#")]
    assert entries == attributes(html, "id")
    assert len(set(entries)) == 4
    assert "Summary" not in html
    assert "<nav" not in render_page(only(fruit()))


def test_a_wide_table_is_continued():
    assert render_page(only(wide(30))).count("<caption>Continued") == 3


@pytest.mark.parametrize("render", RENDERERS)
def test_a_warning_is_shown_once_in_the_front_ends_words(render):
    names = {"--tail-se": "the tail's error"}
    for blocks in ([fruit()], [d.Messages([WARNING])], []):
        text = Page(render(only(*blocks, warnings=[WARNING]), names)).text
        assert text.count("The tail is long: check the tail's error.") == 1


def test_a_warning_placed_only_on_the_page_still_reaches_a_notebook():
    document = only(d.Messages([WARNING], shown_in=d.Outlet.PAGE), warnings=[WARNING])
    assert WARNING in Page(render_notebook(document)).text


def test_a_fragment_is_the_pages_body_with_no_styles():
    fragment = render_fragment(every_block())
    assert fragment in render_page(every_block())
    assert "style" not in fragment


def test_a_notebooks_styles_touch_nothing_outside_it():
    (css,) = re.findall("<style>(.*)</style>", render_notebook(every_block()), re.S)
    rules = re.findall(r"^(.+?) \{", css, re.M)
    selectors = [selector for rule in rules for selector in rule.split(", ")]
    assert selectors
    assert all(selector.startswith(".reserving-document") for selector in selectors)
