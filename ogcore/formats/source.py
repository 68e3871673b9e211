"""Text as tokens, and messages that point at one.

A token is a plain string. Its place in the text is worked out only when a message needs it.
"""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice

from ogcore._errors import ParseError
from ogcore.formats import limits

END = ""  # follows the last token
LOOKAHEAD = 8  # how many copies of it do, so that looking ahead needs no test

SUPERSCRIPT_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
SUPERSCRIPTS = SUPERSCRIPT_DIGITS + "⁺⁻"
TOKEN = re.compile(
    rf"""(?=\S)(?:
        [-+/^(),;\[\]]
      | [^\W\d{SUPERSCRIPT_DIGITS}] [^\W{SUPERSCRIPT_DIGITS}]*
      | (?: [0-9]+ \.? [0-9]* | \. [0-9]+ ) (?: [eE] [-+]? [0-9]+ )?
      | \*\* | [<>=!]=
      | [⁺⁻]? [{SUPERSCRIPT_DIGITS}]+
      | \# [0-9a-fA-F]+
      | \S
    )""",
    re.VERBOSE,
)
COMMENT = re.compile(r"//[^\n]*|/\*.*?(\*/|\Z)", re.DOTALL)
LINE_END = re.compile("\r\r?\n|[\r\u2028\u2029]")
# A line end only in a text that has no other. Elsewhere it is an ellipsis or half a letter that was decoded as Latin-1,
# and ending a comment there would turn the rest of it into code.
NEXT_LINE = "\x85"
RAISED_DOTS = "·⋅∙"

# What pasting brings. These are replaced in the text, one character for one, since a minus may be part of a number.
PASTED_CHARACTERS = {
    **dict.fromkeys("−–‐‑‒﹣－", "-"),
    **dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", " "),
}
# These are replaced as whole tokens, so that two of them never join into ** or a comment.
SPELLINGS = {
    "**": "^",
    **dict.fromkeys("×∗" + RAISED_DOTS, "*"),
    **dict.fromkeys("÷∕", "/"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("’′", "'"),
    "≠": "!=",
    "∈": "in",
}
EXCERPT_REACH = 60
# By byte: "w" for part of a name or number, " " for a blank and "s" for a sign.
KINDS = bytes(ord("w" if c.isalnum() or c in "._" else " " if c.isspace() else "s") for c in map(chr, range(256)))


class Source:
    """The tokens of a text. `name` says in messages where it came from."""

    def __init__(self, text: str, name: str = "", comments: bool = False) -> None:
        self.name = name
        if len(text) > limits.SIZE:
            raise ParseError(f"{name or 'the formula'} is longer than the limit on size, {limits.SIZE:,} characters")
        if not text.isascii() or "\r" in text:
            text = unicodedata.normalize("NFC", LINE_END.sub("\n", text))
            if NEXT_LINE in text and "\n" not in text.strip():
                text = text.replace(NEXT_LINE, "\n")
        self.text = text
        code = COMMENT.sub(self._blank, text) if comments and "/" in text else text
        if not code.isascii():
            for pasted, plain in PASTED_CHARACTERS.items():
                code = code.replace(pasted, plain)
        self._code = code = code.rstrip()  # the text without comments, every token still in its place
        if len(code) > limits.TOKENS and rough_token_count(code) > limits.TOKENS:
            raise self.error_at(0, f"the text has more names, numbers and signs than the limit, {limits.TOKENS:,}")
        self.tokens: list[str] = TOKEN.findall(code)
        # Older British print writes one half as 0·5. These are the indices of the dots that could mean that.
        has_dots = not code.isascii() and re.search(f"[0-9][{RAISED_DOTS}][0-9]", code)
        self.raised_points = _raised_points(self.tokens) if has_dots else []
        if "**" in code or not code.isascii():
            self.tokens = [SPELLINGS.get(token, token) for token in self.tokens]
        self.tokens += [END] * LOOKAHEAD

    def _blank(self, comment: re.Match[str]) -> str:
        if comment[1] == "":
            raise self.error_at(comment.start(), "this comment is never closed by */")
        return " " * len(comment[0])

    def offsets(self, indices: Iterable[int]) -> list[int]:
        """Where tokens begin in the text, for increasing indices."""
        matches, found, passed = TOKEN.finditer(self._code), [], 0
        for index in indices:
            match = next(islice(matches, index - passed, None), None)
            found.append(match.start() if match else len(self._code))
            passed = index + 1
        return found

    def is_between_digits(self, offset: int) -> bool:
        """Whether a comma here could be a decimal comma."""
        return offset > 0 and re.fullmatch("[0-9],[0-9]", self._code[offset - 1 : offset + 2]) is not None

    def error_at(self, offset: int, message: str) -> ParseError:
        """An error with the place, the line and a caret."""
        start = self.text.rfind("\n", 0, offset) + 1
        before = self.text[max(start, offset - EXCERPT_REACH) : offset]
        after = self.text[offset : offset + EXCERPT_REACH + 1].partition("\n")[0]
        before = ("..." if offset - start > EXCERPT_REACH else "") + escaped(before.replace("\t", " "))
        after = escaped(after[:EXCERPT_REACH].replace("\t", " ")) + ("..." if len(after) > EXCERPT_REACH else "")
        width = sum(
            0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in before
        )
        excerpt = f"    {before}{after}\n    {' ' * width}^"
        return ParseError(f"{self.place(offset)}: {message}\n{excerpt}", *self._line_and_column(offset))

    def place(self, offset: int) -> str:
        line, column = self._line_and_column(offset)
        return f"{self.name}{self.name and ', '}line {line}, column {column}"

    def _line_and_column(self, offset: int) -> tuple[int, int]:
        return self.text.count("\n", 0, offset) + 1, offset - self.text.rfind("\n", 0, offset)


def _raised_points(tokens: list[str]) -> list[int]:
    """Dots between two runs of digits, except after an exponent and before 10, as in 2·10⁻³."""
    return [
        at
        for at in range(1, len(tokens) - 1)
        if tokens[at] in RAISED_DOTS
        and re.fullmatch(f"[0-9]+[{RAISED_DOTS}](?!10$)[0-9]+([eE][-+]?[0-9]+)?", "".join(tokens[at - 1 : at + 2]))
        and (at == 1 or tokens[at - 2] not in ("^", "**"))
    ]


def rough_token_count(code: str) -> int:
    """Runs of ASCII letters, digits, points and underscores, and other visible characters. Far quicker than TOKEN."""
    kinds = b" " + code.encode("ascii", "replace").translate(KINDS)
    return kinds.count(b"s") + kinds.count(b"sw") + kinds.count(b" w")


def is_name(token: str) -> bool:
    return token[:1].isalpha() or token[:1] == "_"


def is_number(token: str) -> bool:
    return "0" <= token[:1] <= "9" or (token[:1] == "." and len(token) > 1)


def escaped(text: str) -> str:
    """Text that is safe to print: control characters, and bytes that were not decoded, are spelled out."""
    return "".join(c if c.isprintable() else _escape(c) for c in text)


def _escape(character: str) -> str:
    if "\udc80" <= character <= "\udcff":
        return f"\\x{ord(character) - 0xDC00:02x}"
    return " " if unicodedata.category(character) == "Zs" else ascii(character)[1:-1]


def quoted(token: str) -> str:
    return f"'{escaped(token[:40])}{'...' * (len(token) > 40)}'"


def nearest(name: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """A suggestion to append to a message, or nothing if no choice is close."""
    by_lower_case = {choice.lower(): choice for choice in islice(choices, 5000) if is_name(choice) and len(choice) < 80}
    close = difflib.get_close_matches(name[:80].lower(), by_lower_case, 1, cutoff)
    return f". Did you mean {quoted(by_lower_case[close[0]])}?" if close else ""
