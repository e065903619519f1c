"""Guessing the Windows code page of text that is not Unicode.

A table has a handful of foreign words, too few for statistical detectors, which read Spanish
and Turkish as Czech. So a code page fits if it turns them into one language's letters.
"""

import re

_SAMPLE_BYTES = 1_000_000
_ALPHABETS = {
    "cp1252": ("äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòù", "åäæéöøü"),
    "cp1254": ("âçğıİîöşûü",),
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
}
_SIGNS = set("µºª²³¹Øø’‘´–—·×°\xa0")
_NON_ASCII = re.compile(r"[^\x00-\x7f]+")
_STRAY = re.compile(r"[\udc80-\udcff]")
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_CYRILLIC_WORD = re.compile(r"[А-ЯЁІЇЄҐ]*[а-яёіїєґ]*")


def as_utf8(data: bytes) -> tuple[bytes, str]:
    """Text that is not Unicode, converted, and the name of what it was taken to be."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text[:_SAMPLE_BYTES]))
    if len(re.findall(r"[\xa0-\u024f\u2010-\u20ac]", text[:_SAMPLE_BYTES])) > strays:
        # UTF-8 into which an older program has written.
        return text.translate(_WESTERN).encode(), "UTF-8 mixed with cp1252"
    page = _code_page(data)
    return data.decode(page).encode(), page


def _code_page(data: bytes) -> str:
    """The code page that most likely wrote `data`. Western European is the fallback."""
    sample = data[:_SAMPLE_BYTES]
    runs = re.findall(rb"[\x80-\xff]+", sample)
    pages = [page for page in _ALPHABETS if _is_one_language(sample.decode(page, "replace"), page)]
    # Accented Latin letters stand among plain ones; other scripts fill whole words.
    if 2 * sum(len(run) for run in runs if len(run) > 2) > sum(map(len, runs)):
        other = ["cp1251"] * _is_cyrillic(sample) + ["gb2312", "cp932", "gbk"]
        pages = pages + other if _has_accents(sample) else other + pages
    return next((page for page in (*pages, "cp1252") if _decodes(data, page)), "latin-1")


def _is_one_language(text: str, page: str) -> bool:
    letters = {char for char in set(text) - _SIGNS if char.isalpha() and not char.isascii()}
    # Inside a word, even a sign such as ³ is some other code page's letter.
    letters |= set(re.findall(r"(?<=[^\W\d_])[\xa1-\xb3\xb9-\xbf\xf8](?=[^\W\d_])", text)) - {"°"}
    return any(letters <= set(alphabet + alphabet.upper()) for alphabet in _ALPHABETS[page])


def _has_accents(sample: bytes) -> bool:
    return re.search(rb"[a-z]{2}[\x80-\xff]|[\x80-\xff][a-z]{2}", sample) is not None


def _is_cyrillic(sample: bytes) -> bool:
    text = re.sub("[№«»–—°\xa0]", " ", sample.decode("cp1251", "replace"))
    words = _NON_ASCII.findall(text)
    return sum(bool(_CYRILLIC_WORD.fullmatch(word)) for word in words) > 0.8 * len(words)


def _decodes(data: bytes, page: str) -> bool:
    try:
        data.decode(page)
    except UnicodeDecodeError:
        return False
    return True
