"""Recognises common file formats by their first characters, so that an error can say what a wrong file is."""

import re

_BINARY = {
    rb"%PDF-": "a PDF file",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP": "a picture",
    rb"PK\x03\x04.{26}mimetype.{0,40}opendocument": "an OpenDocument file",
    rb"PK\x03\x04": "a zip archive or an Office file",
    rb"\xd0\xcf\x11\xe0": "an old or locked Excel or Office file",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "a compressed archive",
    rb"SQLite format 3\0": "an SQLite database",
    rb"PAR1\x15": "a Parquet file",
    rb"\x93NUMPY": "a NumPy file",
    rb"\x89HDF|MATLAB \d\.\d MAT": "an HDF5 or MATLAB file",
}
JSON = "a JSON file"
_TEXT = {
    r"(UNA.{6}|UN[BH]\+).*\+BAPLIE": "a BAPLIE file (an EDIFACT stowage plan)",
    r"UNA:|UN[BH]\+": "an EDIFACT message",
    r"ISA\*\d\d\*": "an X12 EDI message",
    r'(\[\s*)?\{\s*["}]': JSON,
    r"\{\\rtf": "an RTF document",
    r"(?i:(<\?xml[^>]*>\s*)?<(!doctype html|html|table|meta)[ >])": "an HTML page",
    r"<\?xml|<[\w:]+( [^<>]*)?>\s*<[\w:!]+[^<>]*>.*</": "an XML file",
}
_SEARCHED = 2000


def binary_form(data: bytes) -> str | None:
    """The name of the binary format that these bytes start like, such as `a PDF file`, or None."""
    return next((name for start, name in _BINARY.items() if re.match(start, data[:_SEARCHED], re.DOTALL)), None)


def text_form(text: str) -> str | None:
    """The name of the structured text format that this text starts like, such as `a JSON file`, or None."""
    return next((name for start, name in _TEXT.items() if re.match(start, text[:_SEARCHED].lstrip(), re.DOTALL)), None)
