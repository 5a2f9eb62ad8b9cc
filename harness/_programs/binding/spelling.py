"""Whether a function's name speaks of a task."""

import re
from enum import IntEnum
from functools import lru_cache

from harness._contract import Contract, squash


class Match(IntEnum):
    """How well a name fits a task, best first."""

    EXACT = 0
    RESPELT = 1  # another case or spelling style
    TASK_NAME = 2  # the task's own name, where the course asked for another
    AFFIXED = 3  # the task's words and no others that matter, as sample_exponential or rexp
    MENTIONED = 4  # the law among other words, as gerar_poisson
    NONE = 5

    @property
    def asked(self) -> bool:
        return self <= Match.TASK_NAME


_FILLER = """sample samples sampler sampling samp draw draws gen generate generator generation sim
    simulate simulation simulator simul r rv rvs rand random rnd rng my get make create new own
    custom dist distr distribution variate variates variable variables deviate deviates number
    numbers values points point pair pairs method algorithm algo alg transform transformation from
    via by using with of the std standard unit func function fn fun one single many vec vector
    vectorized vectorised loop fast final decomposition decomp linear v version q question task ex
    exercise problem part hw"""
_FILLER_WORDS = frozenset(_FILLER.split())
_COMPARED = re.compile(
    r"""(?:==|\bcase|\bin\s*[(\[{])\s*["']([\w -]+)["']|["']([\w -]+)["']\s*(?::|==)"""
)
_SWITCHED = re.compile(r""",\s*["']?([\w.]+)["']?\s*=(?!=)""")  # as R's switch() names its branches
_LONGEST_NAME = 100  # past this a name is not segmented, so hostile text costs nothing
_TELLING_LETTERS = 4  # a shorter word counts only where it stands alone
_NAMES_KEPT = 2**15  # each name is matched against every task in turn

_Phrase = tuple[tuple[frozenset[str], ...], frozenset[str]]  # the words needed, and all allowed


def match(name: str, contract: Contract) -> Match:
    if name == contract.function:
        return Match.EXACT
    if len(name) > _LONGEST_NAME:
        return Match.NONE
    public = not name.startswith("_")
    if public and squash(name) == squash(contract.function):
        return Match.RESPELT
    if public and squash(name) == squash(contract.task):
        return Match.TASK_NAME
    # The inverse CDF method is named in several ways, and a CDF alone is no sampler.
    name = re.sub(r"(?i)(inv|inverse)[_.]?cdf", "_inverse_", name)
    own = (" ".join(_tokens(each)) for each in (contract.task, contract.function))
    best = Match.NONE
    for needed, allowed in map(_phrase, (*contract.names.phrases, *filter(None, own))):
        parts = [_segment(token, allowed) for token in _tokens(name)]
        said = {word for part in parts for word in part or ()}
        if public and all(parts) and all(choice & said for choice in needed):
            return Match.AFFIXED
        if needed[0] & said or mentions(name, needed[0]):
            best = Match.MENTIONED
    return best


def mentions(text: str, words: frozenset[str]) -> bool:
    folded = text.casefold()
    return any(word in folded for word in words if len(word) >= _TELLING_LETTERS)


def choosing_words(code: str, contract: Contract) -> tuple[Match, list[str]]:
    """Of the words that the code compares something with, those that fit the task best."""
    found = [a or b for a, b in _COMPARED.findall(code) if a != "__main__"]
    if "switch(" in code:
        found += _SWITCHED.findall(code.partition("switch(")[2])
    fits = {word: match(word, contract) for word in found}
    best = min(fits.values(), default=Match.NONE)
    return best, [word for word, fit in fits.items() if fit == best]


def law_words(contract: Contract) -> frozenset[str]:
    phrases = contract.names.phrases or (" ".join(_tokens(contract.task)),)
    return frozenset(word for phrase in phrases if phrase for word in _phrase(phrase)[0][0])


@lru_cache(maxsize=1024)
def _phrase(text: str) -> _Phrase:
    choices = {part: frozenset(part.lstrip("?").split("|")) for part in text.split()}
    needed = tuple(words for part, words in choices.items() if not part.startswith("?"))
    return needed, _FILLER_WORDS.union(*choices.values())


@lru_cache(maxsize=_NAMES_KEPT)
def _tokens(name: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name).casefold()
    return tuple(re.findall(r"[^\W\d_]+", spaced))


@lru_cache(maxsize=_NAMES_KEPT)
def _segment(token: str, words: frozenset[str], first: bool = True) -> tuple[str, ...] | None:
    """Split "rexp" or "boxmuller" into known words, the longest first."""
    if token in words:
        return (token,)
    for end in range(len(token) - 1, 0, -1):
        # Of the single letters only R's prefix joins on: qexp and dexp are not samplers.
        joins = end > 1 or (first and token[0] == "r")
        head = token[:end]
        if joins and head in words and (rest := _segment(token[end:], words, head == "my")):
            return (head, *rest)
    return None
