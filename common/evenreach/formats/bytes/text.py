"""Bytes in any usual encoding to clean UTF-8."""

import codecs
import re
import unicodedata
from collections import Counter

from evenreach.formats.bytes import foreign
from evenreach.formats.options import flag
from evenreach.formats.source import Source, quote

# UTF-32's marks begin like UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The accented letters of a language each. Text in the wrong code page fits none of them.
_ALPHABETS = {
    "cp1250": (
        *("áäčďéíĺľňóôŕšťúýž", "áčďéěíňóřšťúůýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    ),
    "cp1252": (
        *("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúüª", "áâãàçéêíóôõúª", "àèéìòù", "àçèéíïòóúü"),
        *("åæøé", "åäöé", "áðéíóúýþæöø", "äöõüšž"),
    ),
}
# For a tie: the bytes of č, ř, ě, ň, ń and ő in spots where è, ø, ì, ò, ñ and õ do not stand.
_CENTRAL_SPELLING = re.compile(
    rb"[\xc8\xe8][aeiouk]|\xc8[a-z]|\xf8[aei\xed]|\xec[a-z]|e\xf2|\xf1[^aeiou\x80-\xff]|\xf5[^e]"
)
_SAMPLE_BYTES = 1 << 16
_ASCII_BYTES = bytes(range(128))


def to_utf8(source: Source, content: bytes) -> bytes:
    """Also drops NULs and byte-order marks, and joins accents to their letters."""
    foreign.refuse_binary(source, content)
    encoding = _unicode_encoding(content)
    if not encoding and len(re.findall(rb"[\x01-\x08\x0e-\x19]", content[:2000])) > 5:
        raise foreign.unknown_binary(source)
    if encoding or not content.isascii():
        text = _decode(source, content, encoding) if encoding else _decode_bytes(source, content)
        text = composed(text.replace("\ufeff", ""))
        content = text.encode(errors="replace")
    return content.replace(b"\0", b"").removesuffix(b"\x1a")


def encoding_of(source: Source, content: bytes) -> str:
    """For text that another program will decode."""
    if source.options.encoding:
        return _code_page(source, source.options.encoding)
    sample = _sample(content)
    # A field of fixed width can end in the middle of a letter.
    if 10 * sample.decode(errors="replace").count("\ufffd") <= len(
        sample.translate(None, _ASCII_BYTES)
    ):
        return "utf-8"
    return _guess_aloud(source, sample)


def composed(text: str) -> str:
    """NFC, a short run at a time: a long run of accents would take quadratic time."""
    if unicodedata.is_normalized("NFC", text):
        return text
    runs = r"[\x00-\x7f]?[^\x00-\x7f]{1,100}"
    return re.sub(runs, lambda run: unicodedata.normalize("NFC", run[0]), text)


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:400:2], content[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None


def _decode(source: Source, content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeError:
        raise source.error(
            f"It is not whole {encoding} text. Save it as UTF-8, or set {flag('encoding')}."
        ) from None


def _decode_bytes(source: Source, content: bytes) -> str:
    try:
        return content.decode()
    except UnicodeDecodeError:
        pass
    if source.options.encoding:
        return _decode(source, content, _code_page(source, source.options.encoding))
    if declared := re.match(rb"<\?xml[^>]*encoding=[\"'](?!utf)([\w-]{3,20})", content, re.I):
        return _decode(source, content, _code_page(source, declared[1].decode()))
    sample = _sample(content)
    high = len(sample.translate(None, _ASCII_BYTES))
    stray = sample.decode(errors="replace").count("\ufffd")
    is_latin = all(
        letter < "\u0250" for letter in sample.decode(errors="ignore") if letter.isalpha()
    )
    if (2 if is_latin else 10) * stray < high:
        source.note("some bytes are not UTF-8 and were read as cp1252.")
        return re.sub(
            "[\udc80-\udcff]",
            lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", errors="replace"),
            content.decode(errors="surrogateescape"),
        )
    return _decode(source, content, _guess_aloud(source, sample))


def _guess_aloud(source: Source, sample: bytes) -> str:
    encoding = _guess(source, sample)
    source.note(f"the text was read as {encoding}; if letters look wrong, set {flag('encoding')}.")
    return encoding


def _code_page(source: Source, name: str) -> str:
    """Only true character sets: Python also knows codecs that unescape or take quadratic time."""
    try:
        encoding = codecs.lookup(name).name
    except (LookupError, ValueError):
        encoding = ""
    if not re.match(r"cp\d|iso|utf|mac|koi8|gb|big5|euc|shift|tis", encoding):
        raise source.error(f"{quote(name)} is not a known encoding. Correct {flag('encoding')}.")
    return encoding


def _sample(content: bytes) -> bytes:
    """Text from the blocks that hold more than ASCII."""
    blocks = (content[start : start + 4096] for start in range(0, len(content), 4096))
    sample = b""
    for block in blocks:
        if not block.isascii() and len(sample) < _SAMPLE_BYTES:
            sample += block
    return sample


def _fit(sample: bytes, page: str) -> int:
    """The most accented letters that belong to one of the page's languages."""
    letters = Counter(sample.decode(page, errors="replace").lower())
    return max(sum(letters[letter] for letter in alphabet) for alphabet in _ALPHABETS[page])


def _guess(source: Source, sample: bytes) -> str:
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{4,}", sample)))
    if 2 * in_runs > len(sample.translate(None, _ASCII_BYTES)):
        # Whole words outside ASCII: not a Latin script. The detector is slow to import.
        from charset_normalizer import from_bytes

        pages = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
        if match := from_bytes(sample, cp_isolation=pages).best():
            return match.encoding
        raise source.error(f"Its encoding is unclear. Save it as UTF-8, or set {flag('encoding')}.")
    western, central = _fit(sample, "cp1252"), _fit(sample, "cp1250")
    if western != central:
        return "cp1252" if western > central else "cp1250"
    return "cp1250" if _CENTRAL_SPELLING.search(sample) else "cp1252"
