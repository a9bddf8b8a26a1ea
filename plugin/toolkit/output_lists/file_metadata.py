"""What a file says about itself, under the keys that ExifTool would give, such as `PNG:Prompt`."""

import mimetypes
import re
from collections.abc import Iterator
from pathlib import Path

from PIL import ExifTags, Image, PngImagePlugin, TiffImagePlugin

_SIZE_GROUPS = {"PNG": "PNG", "WEBP": "RIFF", "GIF": "GIF"}
_POINTERS = {ExifTags.IFD.Exif, ExifTags.IFD.GPSInfo, ExifTags.IFD.Interop}


def file_metadata(path: Path, size: int, picture: Image.Image | None) -> dict[str, object]:
    metadata: dict[str, object] = {
        "SourceFile": path.as_posix(),
        "File:FileName": path.name,
        "File:Directory": path.parent.as_posix(),
        "File:FileSize": size,
        "File:FileTypeExtension": path.suffix[1:].upper(),
        "File:MIMEType": mimetypes.guess_type(path.name)[0] or "application/octet-stream",
    }
    if picture is not None:
        metadata.update(_picture_tags(picture))
    return metadata


def _picture_tags(picture: Image.Image) -> Iterator[tuple[str, object]]:
    file_type = picture.format or ""
    group = _SIZE_GROUPS.get(file_type, "File")
    yield "File:FileType", file_type
    yield "File:MIMEType", Image.MIME.get(file_type, "application/octet-stream")
    yield f"{group}:ImageWidth", picture.width
    yield f"{group}:ImageHeight", picture.height
    yield "Composite:ImageSize", f"{picture.width} {picture.height}"
    if isinstance(picture, PngImagePlugin.PngImageFile):
        for keyword, value in picture.text.items():
            yield "PNG:" + "".join(word[:1].upper() + word[1:] for word in re.findall(r"[\w-]+", keyword)), value
    if comment := picture.info.get("comment"):
        yield "File:Comment", _plain(comment)
    exif = picture.getexif()
    for tag, stored in {**exif, **exif.get_ifd(ExifTags.IFD.Exif)}.items():
        if tag in ExifTags.TAGS and tag not in _POINTERS:
            is_comment = tag == ExifTags.Base.UserComment and isinstance(stored, bytes)
            yield f"EXIF:{ExifTags.TAGS[tag]}", _user_comment(stored) if is_comment else _plain(stored)


def _user_comment(stored: bytes) -> str:
    charset, body = stored[:8], stored[8:]
    if not charset.startswith(b"UNICODE"):
        return body.decode(errors="replace").rstrip("\0")
    # Writers disagree about the byte order. The high bytes are the ones that are mostly zero.
    encoding = "utf-16-be" if body[::2].count(0) >= body[1::2].count(0) else "utf-16-le"
    return body.decode(encoding, "replace").strip("\ufeff\0")


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return " ".join(str(_plain(item)) for item in value)
    if isinstance(value, TiffImagePlugin.IFDRational):
        return float(value) if value.denominator else "undef"
    if not isinstance(value, str | bytes):
        return value
    try:
        # Pillow reads EXIF text as Latin-1, and image tools write it as UTF-8.
        return (value.encode("latin-1") if isinstance(value, str) else value).decode().rstrip("\0")
    except UnicodeError:
        return value if isinstance(value, str) else f"(Binary data {len(value)} bytes)"
