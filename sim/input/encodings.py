"""Works out which encoding a user's file was saved in."""

import codecs
import re
from contextlib import suppress

_BYTE_ORDER_MARKS = [
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
]
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_WESTERN_SYMBOLS = set("\xa0°º±²³µ·×÷€£§©®«»¿–—‘’‚“”„…•½¼")


def decode(data: bytes) -> tuple[str, str]:
    """Returns the text, and the encoding's name if it was guessed. Raises UnicodeDecodeError if no encoding fits.

    A byte order mark, zero bytes or an XML declaration identify an encoding. Windows-1252 and GBK have no such sign,
    so each is accepted only if the result looks like Western or Chinese text.
    """
    for marks, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(marks):
            return data.decode(encoding), ""
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > len(data[:200]) / 4:
        return data.decode("utf-16-be" if even > odd else "utf-16-le"), ""
    try:
        return data.decode(), ""
    except UnicodeDecodeError:
        if declared := _XML_DECLARATION.match(data):
            with suppress(LookupError, UnicodeDecodeError):
                if not (encoding := declared[1].decode()).lower().startswith("utf"):
                    return data.decode(encoding), ""
        for encoding, plausible in (("Windows-1252", _looks_western), ("GBK", _looks_chinese)):
            with suppress(UnicodeDecodeError):
                if plausible(text := data.decode(encoding)):
                    return text, encoding
        raise


def _looks_western(text: str) -> bool:
    """Whether accented letters come singly, or up to three inside a word. Misread Chinese gives other runs."""
    for run in re.finditer(r"[^\x00-\x7f]+", text):
        signs, before, after = run[0], text[run.start() - 1 : run.start()], text[run.end() : run.end() + 1]
        if not all(sign.isalpha() or sign in _WESTERN_SYMBOLS for sign in signs):
            return False
        letters = "".join(sign for sign in signs if sign not in _WESTERN_SYMBOLS)
        word = "".join(filter(str.isalpha, before + letters + after))
        in_a_word = len(word) > len(letters) and (word.islower() or word.isupper() or word.istitle())
        if len(letters) > 3 or (len(letters) > 1 and not in_a_word):
            return False
    return True


def _looks_chinese(text: str) -> bool:
    """Whether 80% of the non-ASCII characters are in GB 2312, as in real Chinese and not in misread text."""
    non_ascii = re.sub(r"[\x00-\x7f]+", "", text)
    return len(non_ascii.encode("gb2312", "ignore")) / 2 >= 0.8 * len(non_ascii)
