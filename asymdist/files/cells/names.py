"""Name a table's columns, and find them again in any letter case."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from asymdist.errors import InputError
from asymdist.files.cells.grid import listed, plain, quoted


@dataclass(frozen=True)
class Name:
    """What a column is called, the other names to which it answers, and its heading's words.

    A column answers to its ``lesser`` names, such as a part of its heading, only if they are not
    the name or an alias of another.
    """

    text: str
    aliases: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    lesser: tuple[str, ...] = ()

    def renamed(self, text: str, *aliases: str) -> "Name":
        """The name of the same column under another text, with the old one as an alias."""
        return replace(self, text=text, aliases=(*aliases, self.text, *self.aliases))

    def is_in(self, wanted: str) -> bool:
        """Whether a folded text, such as an expression, mentions any of the column's names."""
        every = (self.text, *self.aliases, *self.lesser)
        return any(is_mentioned(folded(text), wanted) for text in every)


def is_mentioned(name: str, wanted: str) -> bool:
    """Whether a name stands in a text, and not as a part of a longer word."""
    return bool(name and name in wanted and re.search(rf"(?<!\w){re.escape(name)}(?!\w)", wanted))


def tidy(text: str) -> str:
    """Reduce a name to one line with single spaces."""
    return " ".join(plain(text).split())


def folded(text: str) -> str:
    """The form in which names are compared: in lower case, with single spaces."""
    return tidy(text).lower()


def column_names(heading: Sequence[Sequence[str]], header: int | None, width: int) -> list[Name]:
    """Name each column from the rows of a heading, of which ``header`` is the main one.

    A column also answers to the words stacked in its heading, and to its place, as ``column3``.
    """
    stacks = [[tidy(row[i]) for row in heading] for i in range(width)]
    uses = Counter(word for stack in stacks for word in set(stack))
    texts = []
    for i, stack in enumerate(stacks):
        text = stack[header] if header is not None else ""
        if header and uses[text] > 1 and stack[header - 1] and stack[header - 1][-3:] != " or":
            text = f"{stack[header - 1]} {text}".strip()  # "Real" above "Price"
        texts.append(text or " ".join(filter(None, stack)) or f"column{i + 1}")
    names = []
    for i, (text, original) in enumerate(zip(distinct(texts), texts, strict=True)):
        words = tuple(filter(None, stacks[i]))
        main = stacks[i][header] if header is not None else ""
        title, code = " ".join(words[:-1]), "".join(words[-1:])
        aliases = filter(None, (original, main, title, code, " ".join(words), f"column{i + 1}"))
        runs = (" ".join(words[a:b]) for b in range(len(words) + 1) for a in range(b))
        names.append(Name(text, tuple(aliases), words, tuple(runs)))
    return names


def by_whole_headings(names: Sequence[Name]) -> list[Name]:
    """Rename columns whose main row is only the middle of their headings, as in Shiller's data.

    Each takes its last word if that is its own, or else its whole heading. A word from the middle,
    like Return in Real Total Return Price, fits each column whose last line has it too.
    """
    lasts = [name.words[-1] if name.words else name.text for name in names]
    uses = Counter([*lasts, *(" ".join(name.words[:-1]) for name in names)])
    texts = [
        last if uses[last] == 1 or not i else " ".join(name.words)
        for i, (last, name) in enumerate(zip(lasts, names, strict=True))
    ]
    in_lasts = {word for last in lasts for word in last.split()}
    vague = [in_lasts.intersection(name.words[1:-1]) for name in names]
    former = {name.text for name, own in zip(names, vague, strict=True) if name.text not in own}
    renamed = []
    for text, name, last, own in zip(distinct(texts), names, lasts, vague, strict=True):
        barred = own | (former - {name.text})  # a former name stays with its column
        aliases = tuple(alias for alias in (name.text, *name.aliases) if alias not in barred)
        shared = (word for word in last.split() if any(word in others for others in vague))
        renamed.append(Name(text, aliases, name.words, (*name.lesser, *shared)))
    return renamed


def distinct(texts: Sequence[str]) -> list[str]:
    """Number the names that occur more than once, as ``ret_1`` and ``ret_2``."""
    counts, taken, result = Counter(texts), set(texts), []
    numbers: Counter[str] = Counter()
    for text in texts:
        name = text
        while counts[text] > 1 and name in taken:
            numbers[text] += 1
            name = f"{text}_{numbers[text]}"
        taken.add(name)
        result.append(name)
    return result


class Directory:
    """Finds a column by its exact name, else in any letter case, else by an alias.

    ``elsewhere`` says, by folded name, where the columns are that could not be put beside these.
    """

    def __init__(self, names: Iterable[Name], elsewhere: Mapping[str, str] | None = None) -> None:
        self.names, self._elsewhere = list(names), elsewhere or {}
        self._exact = {name.text: i for i, name in enumerate(self.names)}
        self._folded: dict[str, list[int]] = {}
        aliases: dict[str, list[int]] = {}
        lesser: dict[str, list[int]] = {}
        for i, name in enumerate(self.names):
            self._folded.setdefault(folded(name.text), []).append(i)
            for alias in {folded(alias) for alias in name.aliases}:
                aliases.setdefault(alias, []).append(i)
            for alias in {folded(alias) for alias in name.lesser}:
                lesser.setdefault(alias, []).append(i)
        self._folded = lesser | aliases | self._folded

    def __contains__(self, text: str) -> bool:
        return folded(text) in self._folded

    def listing(self) -> str:
        """The columns' names, joined for a message."""
        return listed(name.text for name in self.names)

    def find(self, text: str) -> int:
        """Return a column's position."""
        if tidy(text) in self._exact:
            return self._exact[tidy(text)]
        found = self._folded.get(folded(text), [])
        if len(found) == 1:
            return found[0]
        if found:
            options = listed(self.names[i].text for i in found)
            raise InputError(f"{quoted(text)} fits several columns. Write one of {options}.")
        if place := self._elsewhere.get(folded(text)):
            raise InputError(
                f"{quoted(text)} is in {place}, whose rows cannot be matched with those of "
                f"{listed((name.text for name in self.names), 8)}. Put the series in one table, or "
                "give them dates of one frequency."
            )
        own = {folded(name.text): name.text for name in self.names}
        nearest = difflib.get_close_matches(folded(text), own, n=1)
        hint = f" Did you mean {quoted(own[nearest[0]])}?" if nearest else ""
        raise InputError(f"There is no column {quoted(text)}.{hint} Choose from {self.listing()}.")
