"""The keyword lines at the top of a file."""

from __future__ import annotations

from .source import Source


class Header:
    """Lines of the form ``.keyword word ...``, as PLA and DDDMP files have."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.words: dict[str, list[str]] = {}
        self.lines: dict[str, int] = {}

    def add(self, line: int, words: list[str]) -> None:
        """Record one line."""
        keyword = words[0].lower()
        if self.words.setdefault(keyword, words[1:]) != words[1:]:
            raise self._source.error(line, f"{keyword} contradicts line {self.lines[keyword]}")
        self.lines[keyword] = line

    def error(self, keyword: str, cause: str) -> ValueError:
        """Return an error that names the keyword's line."""
        return self._source.error(self.lines.get(keyword), cause)

    def require(self, keyword: str, needed_at: int | None = None) -> str:
        """Return what follows a keyword that must be there."""
        if keyword not in self.words:
            raise self._source.error(needed_at, f"the header has no {keyword} line")
        return " ".join(self.words[keyword])

    def count(self, keyword: str, needed_at: int | None = None) -> int:
        """Return the non-negative integer after a keyword."""
        text = self.require(keyword, needed_at)
        return self._source.integer(self.lines[keyword], text, f"a count after {keyword}", 0)

    def num_vars(self, keyword: str, needed_at: int | None = None) -> int:
        """Return the number of variables after a keyword."""
        text = self.require(keyword, needed_at)
        return self._source.num_vars(self.lines[keyword], text)

    def integers(self, keyword: str, count: int) -> list[int]:
        """Return the ``count`` integers after a keyword."""
        words = self._exactly(keyword, count)
        return [self._source.integer(self.lines[keyword], word, "an integer") for word in words]

    def names(self, keyword: str, count: int) -> list[str] | None:
        """Return the ``count`` different names after an optional keyword."""
        if keyword not in self.words:
            return None
        if len(set(self._exactly(keyword, count))) < count:
            raise self.error(keyword, f"{keyword} lists a name twice")
        return self.words[keyword]

    def _exactly(self, keyword: str, count: int) -> list[str]:
        words = self.words.get(keyword, [])
        if len(words) != count:
            raise self.error(
                keyword, f"{keyword} has {len(words)} entries, but {count} are declared"
            )
        return words
