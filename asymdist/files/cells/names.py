"""Name a table's columns, and find them again in any letter case."""

import difflib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from asymdist.errors import InputError
from asymdist.files.cells.grid import listed, plain, quoted


@dataclass(frozen=True)
class Name:
    """What a column is called, the other names to which it answers, and its heading's words."""

    text: str
    aliases: tuple[str, ...] = ()
    words: tuple[str, ...] = ()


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
    texts, aliases = [], []
    for i, stack in enumerate(stacks):
        words = [word for word in stack if word]
        text = stack[header] if header is not None else ""
        if header and uses[text] > 1 and stack[header - 1]:
            text = f"{stack[header - 1]} {text}".strip()  # "Real" above "Price"
        texts.append(text or " ".join(words) or f"column{i + 1}")
        runs = (" ".join(words[a:b]) for b in range(len(words) + 1) for a in range(b))
        aliases.append((*runs, f"column{i + 1}"))
    return [
        Name(text, (original, *others), tuple(filter(None, stack)))
        for text, original, others, stack in zip(
            distinct(texts), texts, aliases, stacks, strict=True
        )
    ]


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
    """Finds a column by its exact name, else in any letter case, else by an alias."""

    def __init__(self, names: Iterable[Name]) -> None:
        self.names = list(names)
        self._exact = {name.text: i for i, name in enumerate(self.names)}
        self._folded: dict[str, list[int]] = {}
        aliases: dict[str, list[int]] = {}
        for i, name in enumerate(self.names):
            self._folded.setdefault(folded(name.text), []).append(i)
            for alias in {folded(alias) for alias in name.aliases}:
                aliases.setdefault(alias, []).append(i)
        self._folded = aliases | self._folded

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
        own = {folded(name.text): name.text for name in self.names}
        nearest = difflib.get_close_matches(folded(text), own, n=1)
        hint = f" Did you mean {quoted(own[nearest[0]])}?" if nearest else ""
        raise InputError(f"There is no column {quoted(text)}.{hint} Choose from {self.listing()}.")
