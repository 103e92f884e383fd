"""Any text as LaTeX that pdflatex compiles, with no package and whatever the font encoding."""

import itertools
import re
import unicodedata

from asymdist.display.report import printable


def _commands(characters: str, names: str, form: str) -> dict[str, str]:
    return {c: form.format(name) for c, name in zip(characters, names.split(), strict=True)}


_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma "
    "sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi "
    "Omega"
)
_SIGNS = "pm times div le ge ne approx infty cdot rightarrow surd sum Delta partial prime"
_WORDS = "ss ae AE oe OE o O l L i textendash textemdash pounds texteuro textyen textdegree S"
_SPECIAL = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **_commands("\\~^<>|", "backslash asciitilde asciicircum less greater bar", r"\text{}{{}}"),
    # At the start of a row, these would be read as part of the line break before it.
    **{character: f"{{{character}}}" for character in "[]*"},
    **_commands("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK, r"$\{}$"),
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),  # they have no commands
    **_commands("±×÷≤≥≠≈∞·→√∑∆∂′", _SIGNS, r"$\{}$"),
    **_commands("ßæÆœŒøØłŁı–—£€¥°§", _WORDS, r"{{\{}}}"),
    **{"\u2212": "$-$", "\u2018": "`", "\u2019": "'", "\u201c": "``", "\u201d": "''"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_SCRIPTS = {"<super>": r"\textsuperscript{{{}}}", "<sub>": r"\textsubscript{{{}}}"}


def escape(text: str) -> str:
    """Escape a text for LaTeX, so that every character prints as itself.

    A character that LaTeX's standard fonts lack prints as itself under XeLaTeX or LuaLaTeX. Under
    pdflatex it is shown by its code, as in [U+4E2D].
    """
    pieces, characters = [], unicodedata.normalize("NFC", printable(text))
    for known, run in itertools.groupby(characters, lambda c: _spelt(c) is not None):
        word = "".join(run)
        codes = "".join(f"{{[}}U+{ord(character):04X}]" for character in word)
        foreign = rf"\ifdefined\Umathchar {word}\else {codes}\fi{{}}"
        separate = re.sub(r"([-`'!?,])(?=[-`',])", "\\1\0", word)  # no ligatures
        pieces.append("".join(_spelt(c) or "" for c in separate) if known else foreign)
    return "".join(pieces).replace("\0", "{}")


def _spelt(character: str) -> str | None:
    """A character in LaTeX, or ``None`` if the standard fonts lack it."""
    if character in _SPECIAL or character.isascii():
        return _SPECIAL.get(character, character)
    kind, *_ = unicodedata.decomposition(character).split() or [""]
    base, *marks = parts = list(unicodedata.normalize("NFKD", character))
    if kind.startswith("<"):  # another form of some characters, as a superscript or a wide digit is
        each = [_spelt(part) for part in parts]
        return None if None in each else _SCRIPTS.get(kind, "{}").format("".join(map(str, each)))
    if len(marks) != 1 or marks[0] not in _ACCENTS or (spelt := _spelt(base)) is None:
        return None
    return rf"{{\{_ACCENTS[marks[0]]}{{{spelt}}}}}"
