"""Files and text fields as a multipart body."""

import hashlib
from dataclasses import asdict
from typing import TYPE_CHECKING

import httpx

if TYPE_CHECKING:
    from evenreach.draft import Draft


def encode_draft(draft: "Draft") -> tuple[bytes, str]:
    """The body and its media type. The same draft gives the same bytes."""
    options = {
        name: str(value).lower() if isinstance(value, bool) else str(value)
        for name, value in asdict(draft.read_options).items()
        if value is not None
    }
    # A part without a file name is a field.
    parts: dict[str, tuple[str | None, bytes]] = {
        name: (None, text.encode(errors="replace"))
        for name, text in {**options, **draft.fields}.items()
    }
    for name, upload in draft.uploads.items():
        parts[name] = (upload.name.encode(errors="replace").decode() or name, upload.content)
    # No content holds its own digest, so that is a safe boundary.
    digest = hashlib.blake2b(digest_size=20)
    for _, content in parts.values():
        digest.update(content)
    media_type = f"multipart/form-data; boundary={digest.hexdigest()}"
    form = httpx.Request("POST", "/", files=parts, headers={"Content-Type": media_type})
    return form.read(), media_type
