"""The text and the parts of each format, read by libraries that have no hand in writing it."""

import io
import unicodedata
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree

from pypdf import PdfReader

WORD = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "m": "http://schemas.openxmlformats.org/officeDocument/2006/math",
}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        if self.tags[-1:] != ["style"]:
            self.text += data


def tidy(text):
    """With single spaces, and the letters of formulas as plain ones."""
    letters = (unicodedata.normalize("NFKC", one) if one >= "𝐀" or one == "ℎ" else one for one in text)
    return " ".join("".join(letters).replace("\u200b", "").split())


def pdf_text(data):
    return [tidy(page.extract_text()) for page in PdfReader(io.BytesIO(data)).pages]


def word_part(data, name="document"):
    return ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(data)).read(f"word/{name}.xml"))


def words_in(element):
    return tidy("".join(part.text or "" for part in element.iter() if part.tag.endswith("}t")))


def word_text(data):
    return " ".join(map(words_in, word_part(data).iterfind(".//w:p", WORD)))


def text_of(data, suffix):
    readers = {".html": lambda: Page(data.decode()).text, ".pdf": lambda: " ".join(pdf_text(data))}
    return tidy(readers.get(suffix, lambda: word_text(data))())
