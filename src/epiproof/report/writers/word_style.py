"""Gives pandoc's Word file the look of a thesis: A4, Times New Roman, black headings and ruled tables."""

import re

_FONT = '<w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" w:cs="Times New Roman"/>'
_PAGE = (
    '<w:sectPr><w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1417" w:right="1417" w:bottom="1417" w:left="1417"'
    ' w:header="708" w:footer="708" w:gutter="0"/></w:sectPr>'
)
_RULE = 'w:val="single" w:sz="{}" w:space="0" w:color="000000"'
_TABLE = (
    '<w:style w:type="table" w:default="1" w:styleId="Table"><w:name w:val="Table"/><w:qFormat/>'
    '<w:tblPr><w:jc w:val="center"/>'
    f"<w:tblBorders><w:top {_RULE.format(8)}/><w:bottom {_RULE.format(8)}/></w:tblBorders>"
    '<w:tblCellMar><w:left w:w="100" w:type="dxa"/><w:right w:w="100" w:type="dxa"/></w:tblCellMar></w:tblPr>'
    f'<w:tblStylePr w:type="firstRow"><w:tcPr><w:tcBorders><w:bottom {_RULE.format(4)}/></w:tcBorders></w:tcPr>'
    "</w:tblStylePr></w:style>"
)
_CENTRED = '<w:jc w:val="center"/>'


def _spacing(before: int, after: int, *, keep: bool = False) -> str:
    return f'{"<w:keepNext/>" * keep}<w:spacing w:before="{before}" w:after="{after}"/>'


def _size(points: int, *, bold: bool = False) -> str:
    return f'{"<w:b/>" * bold}<w:sz w:val="{2 * points}"/>'


# Identifier: name, paragraph properties, text properties.
_STYLES = {
    "Normal": ("Normal", "", _size(11)),
    "BodyText": ("Body Text", _spacing(120, 120), ""),
    "Title": ("Title", _spacing(0, 360, keep=True) + _CENTRED, _size(16, bold=True)),
    "Equation": ("Equation", _spacing(60, 60) + '<w:ind w:left="425"/>', ""),
    "CaptionedFigure": ("Captioned Figure", _spacing(200, 60, keep=True) + _CENTRED, ""),
    "ImageCaption": ("Image Caption", _spacing(0, 240) + _CENTRED, _size(10)),
    "TableCaption": ("Table Caption", _spacing(200, 80, keep=True) + _CENTRED, _size(10)),
} | {
    f"Heading{level}": (
        f"heading {level}",
        _spacing(320, 100, keep=True) + f'<w:outlineLvl w:val="{level - 1}"/>',
        _size(points, bold=True),
    )
    for level, points in enumerate((13, 12, 11, 11), 1)
}


def restyled(name: str, content: bytes) -> bytes:
    """One part of the file's archive."""
    if name == "word/styles.xml":
        return _styles(content.decode()).encode()
    if name == "word/document.xml":
        text = re.sub(r"<w:sectPr\s*/>|<w:sectPr>.*</w:sectPr>", _PAGE, content.decode(), flags=re.DOTALL)
        text = re.sub(r"(<w:tblW [^>]*/>)(\s*<w:jc [^>]*/>)?", rf"\1{_CENTRED}", text)
        return re.sub(r'<m:jc m:val="center"\s*/>', '<m:jc m:val="left"/>', text).encode()
    return content


def _styles(text: str) -> str:
    replaced = "|".join([*_STYLES, "Table"])
    text = re.sub(rf'<w:style [^>]*w:styleId="({replaced})".*?</w:style>', "", text, flags=re.DOTALL)
    text = re.sub(r"<w:rFonts [^>]*Theme[^>]*/>", _FONT, text)
    ours = "".join(_style(identifier, *settings) for identifier, settings in _STYLES.items())
    return text.replace("</w:styles>", f"{ours}{_TABLE}</w:styles>")


def _style(identifier: str, name: str, paragraph: str, text: str) -> str:
    default, base = (' w:default="1"', "") if identifier == "Normal" else ("", '<w:basedOn w:val="Normal"/>')
    return (
        f'<w:style w:type="paragraph"{default} w:styleId="{identifier}"><w:name w:val="{name}"/>{base}<w:qFormat/>'
        f"<w:pPr>{paragraph}</w:pPr><w:rPr>{text}</w:rPr></w:style>"
    )
