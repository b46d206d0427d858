"""Sees that a name means one thing throughout a claim: that none is split, and no two are merged."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence, Set

from verifier.syntax.passage import Passage
from verifier.syntax.source import Guess, shorten
from verifier.syntax.vocabulary import CONSTANTS, GREEK, LABELS, function_named

_INFORMAL = re.compile(r"[^\x00-\x7f]|\^|(?<![\w.'])[0-9]+[a-df-z]")  # no Python expression has these
_PIECE = re.compile(rf"(?:{'|'.join(GREEK.values())}|[A-Za-z])(?:_?[0-9]+)?")
_UNBRACKETED = re.compile(r"([a-z]??)(sinh?|cosh?|tanh?|ln|log|sqrt|exp)([0-9]*)(\w*)")
_WORD = re.compile(r"[A-Za-z]{3,}|(?<=\^\{)([UD]L|[LU]B|[lu]b)")
_SHORT_FORMS = {"eps": "epsilon", "lam": "lambda", "lamda": "lambda"}
_SHORT_FORMS |= {f"var{name}": name for name in ("epsilon", "phi", "theta", "rho")}
_ONE_SPELLING = "spell them alike, or rename one"
_STYLE = re.compile("BOLD|SCRIPT |FRAKTUR|BLACK-LETTER|DOUBLE-STRUCK|SANS-SERIF|MONOSPACE")


def refuse_merged(passages: Sequence[Passage]) -> None:
    r"""Refuses two letters that would get one name, such as \phi and \varphi. Either is fine alone."""
    seen: dict[tuple[str, str], tuple[object, str]] = {}
    for passage in passages:
        for at, name in passage.names():
            written = re.sub(r"\^(\w|\{[^{}]*\})", "", passage.typed(at))  # the exponent of x^2_i
            forms = [*_forms(written, passage.source.latex), *_decorations(passage, at)]
            for aspect, form in forms:
                first, other = seen.setdefault((name, aspect), (form, passage.typed(at)))
                exempt = name in CONSTANTS or (aspect == "font" and function_named(name))
                if first != form and not exempt:
                    message = f"`{other}` and `{passage.typed(at)}` would both be {name}: {_ONE_SPELLING}"
                    raise passage.error(message, at)


def _forms(written: str, latex: bool) -> Iterator[tuple[str, object]]:
    """The ways in which a letter's look can vary, each with how it is here."""
    titles = [unicodedata.name(character, "") for character in written if not character.isascii()]
    yield "style", {style for title in titles for style in _STYLE.findall(title.replace("SUBSCRIPT", ""))}
    if greek := [title for title in titles if re.search("EPSILON|PHI|THETA|RHO|KAPPA", title)]:
        yield "character", ["SYMBOL" in title for title in greek]
    if commands := re.findall(r"\\((?:var)?(?:epsilon|phi|theta|rho))", written):
        yield "command", commands
    if latex and (letter := re.match(r"\{*(?:\\(\w+)[\s{]+)?[A-Za-z](?![A-Za-z0-9])", written)):
        upright = letter[1] in ("mathrm", "text", "textrm", "mbox", "operatorname", "rm")
        yield "font", "sans" if letter[1] == "mathsf" else upright


def _decorations(passage: Passage, at: int) -> Iterator[tuple[str, object]]:
    r"""What tells \mathcal{R} from R_{cal}, and in one text \bar{x} from x_{bar}, or x_{i,1} from x_{i_1}."""
    if passage.source.latex and "_" in passage[at].value:
        written = passage.typed(at)
        yield "mark", set(re.findall(r"\\(?:math)?(cal|scr|frak|star)|\*|\\ast", written))
        accented = re.search(r"\\(bar|overline|(wide)?(hat|tilde)|check|breve|underline)", written)
        yield f"look in {id(passage.source)}", (bool(accented), "," in written)


def refuse_respelled(passages: Sequence[Passage], settled: Set[str]) -> Iterator[str]:
    """Refuses P1 in one part and P_1 in another. If one part has both, they differ: yields a caution."""
    held = [settled, *(set(passage.first) for passage in passages)]
    alike = defaultdict(set)
    for name in set().union(*held):
        alike[_gist(name)].add(name)
    for passage in passages:
        for name, at in passage.first.items():
            for twin in sorted(alike[_gist(name)] - {name}):
                stems = twin.partition("_")[:2] == name.partition("_")[:2] and ("__" in twin) == (
                    "__" in name
                )
                if "_" in twin and stems and "{" not in twin:
                    continue  # a_{1,2} and a_{12}
                if not any({name, twin} <= names for names in held):
                    raise passage.error(f"`{name}` is `{twin}` in another part: {_ONE_SPELLING}", at)
                yield "`{}` and `{}` are different variables.".format(*sorted([name, twin]))


def _gist(name: str) -> str:
    """A name without what people vary when they mean the same: P1 and P_1, eps and epsilon."""
    stem, _, rest = "".join(GREEK.get(c, c) for c in name if c not in "\\{}").partition("_")
    return _SHORT_FORMS.get(stem, stem) + rest.replace("_", "")


def refuse_joined(passages: Sequence[Passage], settled: Set[str]) -> Iterator[str]:
    """In x^2 + y^2 >= 2xy the last name is surely a product. In plain Python it may be: yields a caution."""
    uses = Counter([*settled, *(name for passage in passages for name in passage.first)])
    yield from _split_words(passages)
    for passage in passages:
        here = passage.first
        latex, informal = passage.source.latex, _INFORMAL.search(passage.source.text)
        for name, at in here.items():
            if name in settled or "\\" in passage.typed(at) or passage.opens_arguments(at + 1):
                continue
            meant, pieces = _run_together(passage, at, uses)
            lonely = uses[name] == 1 and (not pieces or any(uses[p] > (p in here) for p in pieces))
            if meant and (latex or lonely or (informal and all(p in here or p == "pi" for p in pieces))):
                whole = f"`\\mathrm{{{name}}}`" if latex else "the name in backquotes"
                raise passage.error(f"`{name}` is ambiguous: write `{meant}`, or {whole}", at)
            if meant:
                yield f"`{name}` is one variable, and not `{meant}`."


def _split_words(passages: Sequence[Passage]) -> Iterator[str]:
    """Cautions for LaTeX such as SIR or rate, whose letters have no use of their own."""
    uses = Counter(name for passage in passages for _, name in passage.names())
    words: Counter[str] = Counter()
    for passage in passages:
        letters = {token.start for token in passage.tokens if token.kind == "NAME" and len(token.value) == 1}
        words.update(w[0] for w in _WORD.finditer(passage.source.text) if w.start() in letters)
    for word, times in words.items():
        if sum(uses[letter] > times * word.count(letter) for letter in set(word)) < 2:
            note = f"`{shorten(word)}` is a product. As one name it is `\\mathrm{{{shorten(word)}}}`."
            yield Guess(note, "Use that name, or its letters, in `given`.") if word.isupper() else note


def _run_together(passage: Passage, at: int, uses: Counter[str]) -> tuple[str, list[str]]:
    """What this name may have been meant as, such as `x*y` or `sin(x)`, with the variables in that."""
    name, latex = passage[at].value, passage.source.latex
    if name in LABELS or name in CONSTANTS or function_named(name) or (latex and "_" in name):
        return "", []
    if (call := _UNBRACKETED.fullmatch(name)) and name not in ("cost", "expr"):
        factor, function, number, variable = call.groups()
        meant = f"{factor}*{function}({number}{variable})".lstrip("*")
        if factor == variable and (factor or (number and function in ("ln", "log", "sqrt"))):
            return meant, []  # ln2 and xlogx
        if uses[variable] and (uses[factor] or not factor):
            return meant, [variable]
    pieces = _PIECE.findall(name)
    if "".join(pieces) != name or len(set(pieces)) < max(2, len(pieces)):
        return "", []
    raised = passage[at + 1].kind in ("POWER", "RAISED")
    if pieces[1:] == ["e"] and raised and passage[at + 2].kind != "NUMBER" and uses[name] == 1:  # xe^x
        return "*".join(pieces), []
    separate = [(uses[piece] and piece != "e") or piece == "pi" for piece in pieces]
    if all(separate) or (latex and len(pieces) == 2 and (raised or any(separate))):
        return "*".join(pieces), pieces
    return "", []
