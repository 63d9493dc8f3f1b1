"""Text files whose encoding is mixed, or could be mistaken."""

import pytest

import mdrm_nb as md


def title_read_from(path, slab_text, title, start=b""):
    path.write_bytes(start + slab_text.encode().replace(b"Slab", title))
    return md.load(path).title


@pytest.mark.parametrize("start", [b"", b"\xef\xbb\xbf"])
@pytest.mark.parametrize("words", ["Kragträger", "σ ≤ f", "Балка", "悬臂梁"])
@pytest.mark.parametrize(("stray", "meant"), [(b"20 \xb0C", "20 °C"), (b"\x93B\x94", "“B”"), (b"\x81", "\ufffd")])
def test_a_stray_byte_leaves_the_rest_of_a_utf8_file_alone(tmp_path, slab_text, start, words, stray, meant):
    title = words.encode() + b", " + stray
    assert title_read_from(tmp_path / "a.toml", slab_text, title, start) == f"{words}, {meant}"


@pytest.mark.parametrize("title", ["„Fuß“", "«\xa0encastré\xa0»", "«ÉTÉ»", "3\xa0×\xa04 m²"])
def test_windows_1252_that_is_partly_valid_as_utf8_stays_windows_1252(tmp_path, slab_text, title):
    assert title_read_from(tmp_path / "a.toml", slab_text, title.encode("cp1252")) == title
