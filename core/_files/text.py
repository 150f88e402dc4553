"""Bytes as text, however they were saved."""

import codecs
import re

from core._errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Outside comments, only Greek names and the minus sign need more than ASCII. A statistical guess
# fails on so few letters, so we take the first code page in which one of them makes sense.
_CODE_PAGES = ("cp1252", "cp1253", "cp932", "gbk", "cp949", "mac_roman", "cp437")
_MEANINGFUL = re.compile(r'^[ \t",;]*[ΠΛΓΘπμµ]\d*[ \t"]*([=:,;\t\r]|$)|[ \[,;\t][−－–][\d.]', re.M)

_PLAIN = str.maketrans(
    {chr(0xFF01 + k): chr(0x21 + k) for k in range(94)}  # full-width forms
    | dict.fromkeys("−–‐‑‒﹣", "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u2009\u202f\u3000\f", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\x1a", "")
    | dict.fromkeys("‘’′", "'")
    | dict.fromkeys("“”", '"')
    | {"µ": "μ", "…": "...", "∏": "Π", "\u2028": "\n", "\x85": "\n"}
)
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


def decoded(data: bytes) -> str:
    """With plain line ends, and without a byte-order mark."""
    text = _decode(data)
    if "\0" in text:
        raise InputError(
            "The file is neither text nor in a format that mjls-lab reads. Save the matrices as "
            ".mat, .npz, .json, .xlsx or .csv."
        )
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def plain(text: str) -> str:
    """With typographic characters replaced by the ones that they stand for."""
    if text.isascii():
        return text.removesuffix("\x1a")
    text = re.sub(r"(?<=[^\W\d₀-₉])[₀-₉]+", lambda index: index[0].translate(_SUBSCRIPTS), text)
    return text.translate(_PLAIN)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding)
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 4:
        return data.decode("utf-16-le" if odd > even else "utf-16-be", "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        for page in _CODE_PAGES:
            if _MEANINGFUL.search(text := data.decode(page, "replace")):
                return text
    return data.decode("cp1252", "replace")
