"""Text from files and users, made safe to print."""

import re
import textwrap

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_LONGEST_LINE = 100  # of prose


def plain(text: str) -> str:
    """Without the characters that move the cursor, recolour the terminal or reverse the line."""
    return _CONTROL.sub(" ", text)


def paragraph(text: object, width: int, bullet: str = "") -> str:
    return textwrap.fill(
        plain(str(text)),
        min(width, _LONGEST_LINE),
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_on_hyphens=False,
        break_long_words=False,
    )
