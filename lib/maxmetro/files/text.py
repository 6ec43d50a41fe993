"""Text as people save it: its encoding, and names that differ only in spelling."""

import codecs
import re
import unicodedata
from functools import lru_cache

from maxmetro.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What other code pages look like when read as Windows-1252: rare signs, or a run of accents.
_NOT_WESTERN = re.compile(
    r"[‚ƒ„†‡ˆ‰‹Ž˜›žŸ¤¦¨¬¯¸\ufffd]|[À-ÿ]{4}|[a-z][À-Þ]|[^\W\d][¡¢£¥§©±³¶¹¼-¿]\w"
)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\x1a"))
_FORMULA_STARTS = ("=", "+", "-", "@")


def decode(content: bytes, where: str) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a mark, or else Windows-1252."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "")
    if not encoding and b"\0" in content:
        odd, even = content[1::2].count(0), content[::2].count(0)
        encoding = "utf-16-le" if odd > even else "utf-16-be"
        if max(odd, even) < len(content) / 4:
            raise InputError(f"{where}: this is not a text file or an xlsx workbook.")
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        text = content.decode("cp1252", "replace")
        is_mixed = re.search(rb"[\xc2-\xdf][\x80-\xbf]", content[: error.start])
        odd_one = _NOT_WESTERN.search(text)
        if not (encoding or is_mixed or odd_one):
            return text
        row = content.count(b"\n", 0, odd_one.start() if odd_one and not is_mixed else error.start)
        raise InputError(
            f"{where}, row {row + 1}: the text's encoding is not clear. Save it as 'CSV UTF-8'."
        ) from None


def tidied(cell: str) -> str:
    """One spelling for each letter and space, and none of a spreadsheet's marks for text."""
    text = " ".join(unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).split())
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if text[:1] == "'" and text[1:].startswith(_FORMULA_STARTS) else text


def kept_as_text(cell: object) -> object:
    """Text that a spreadsheet would run as a formula, behind the apostrophe that stops it."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A name without its case, accents, spaces, dashes, dots and apostrophes."""
    plain = unicodedata.normalize("NFKD", name.casefold())
    return re.sub(r"[\u0300-\u036f\s\-‐-―_.'’‘`]", "", plain) or name
