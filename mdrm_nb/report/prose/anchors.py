"""The places in a notebook that a link can lead to."""

from collections.abc import Iterator

from bs4 import BeautifulSoup, Tag


def anchor_names(tree: BeautifulSoup) -> Iterator[tuple[str, Tag]]:
    for element in tree.find_all(True):
        yield from ((str(element[key]), element) for key in ("id", "name") if element.has_attr(key))
    yield from ((heading_name(heading), heading) for heading in headings(tree))


def headings(tree: BeautifulSoup) -> list[Tag]:
    return list(tree.find_all([f"h{level}" for level in range(1, 7)]))


def heading_name(heading: Tag) -> str:
    """JupyterLab's name for it."""
    return heading.get_text().strip().replace(" ", "-")
