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


def decode(content: bytes, where: str) -> str:
    return content.decode(encoding_of(content, where))


def marked_encoding(content: bytes) -> str:
    """The encoding that a byte-order mark at the start names, if there is one."""
    return next((name for mark, name in _MARKS if content.startswith(mark)), "")


def encoding_of(content: bytes, where: str) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a mark, or else Windows-1252."""
    encoding = marked_encoding(content)
    if not encoding and b"\0" in content:
        odd, even = content[1::2].count(0), content[::2].count(0)
        encoding = "utf-16-le" if odd > even else "utf-16-be"
        if max(odd, even) < len(content) / 4:
            raise InputError(f"{where}: this is not a text file or a workbook.")
    try:
        content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        is_mixed = re.search(rb"[\xc2-\xdf][\x80-\xbf]", content[: error.start])
        odd_one = _NOT_WESTERN.search(content.decode("cp1252", "replace"))
        if not (encoding or is_mixed or odd_one):
            return "cp1252"
        row = content.count(b"\n", 0, odd_one.start() if odd_one and not is_mixed else error.start)
        raise InputError(
            f"{where}, row {row + 1}: the text's encoding is not clear. Save it as 'CSV UTF-8'."
        ) from None
    return encoding or "utf-8"


def tidied(text: str) -> str:
    """One spelling for each letter and space."""
    return " ".join(unicodedata.normalize("NFC", text.translate(_INVISIBLE)).split())


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A name without its case, accents, spaces, dashes, dots and apostrophes."""
    plain = unicodedata.normalize("NFKD", name.casefold())
    return re.sub(r"[\u0300-\u036f\s\-‐-―_.'’‘`]", "", plain) or name
