r"""The conditions that follow a formula in print, such as `\forall x \ge 0` or `k = 1, \dots, n`."""

from collections.abc import Collection, Iterator, Sequence, Set
from dataclasses import dataclass, field, replace

from verifier.kernel.logical.definitions import expanded
from verifier.kernel.terms import RELATIONS, TRUE, Term, subterms
from verifier.syntax.latex_commands import ADVICE, LETTERS
from verifier.syntax.source import Source, Token, outermost
from verifier.syntax.vocabulary import CONSTANTS, DOTS, PROSE, is_letter

_SEPARATORS = ("COMMA", "CONDITION", "DOTS", "AND")
_APART = "state it in `given` if it is a condition"
_WITH_ZERO = {"Naturals": "Integers_nonnegative"}
_WITH_ZERO |= {f"{name}_plus": f"{name}_nonnegative" for name in ("Reals", "Integers")}


@dataclass
class Conditions:
    """`tokens` list them as hypotheses are listed. The sets of numbers hold positions at which some end."""

    tokens: list[Token] = field(default_factory=list)
    indices: set[str] = field(default_factory=set)  # the names that run over integers
    limits: set[str] = field(default_factory=set)  # those at which they start and end
    announced: set[int] = field(default_factory=set)  # by a word, or by their form
    doubtful: set[int] = field(default_factory=set)  # aligned as a formula is, or said of a defined name

    def check(self, source: Source, show: Term, given: Collection[Term], item: Token, formula: Term) -> None:
        """Refuses what may be a second statement, or a hypothesis about every term of a sequence."""
        if any(x.integer for t in subterms(formula) if t.op == "call" for x in t.args[1].free & formula.free):
            raise source.error(f"this may speak of one term or of all: {ADVICE['forall']}", item)
        links = formula.args if formula.op == "and" else (formula,)
        repeats = formula.op == "eq" and expanded(formula.args[0]) is expanded(formula.args[1])
        if repeats or formula is TRUE or formula in given or {*links} <= {*given}:
            return
        ranged = _is_range(formula) and not _is_range(show) and formula.free & show.free
        if item.end in self.doubtful or not (item.end in self.announced or ranged):
            raise source.error(f"one statement is needed here, and this may be a second: {_APART}", item)


def _is_range(formula: Term) -> bool:
    """Such as x > 0, |x| < r or 0 <= k <= n - 1."""
    links = formula.args if formula.op == "and" else (formula,)
    for link in links:
        sides = [side.args[0] if side.op == "abs" else side for side in link.args]
        others = [side for side in sides if side.op != "var"]
        if link.op not in RELATIONS or link.op == "eq" or others[1:]:
            return False
        if others and others[0].free and not links[1:]:
            return False
    return True


def parted(
    source: Source, tokens: list[Token], settled: Set[str], defined: Set[str]
) -> tuple[list[Token], Conditions]:
    """A formula, and its conditions. Formulas on lines of their own are joined by `and`.

    Hypotheses give the range of the names that are `settled`.
    """
    if tokens and (tokens[0].kind, tokens[0].value) == ("CONDITION", "forall"):  # it stands before
        cuts = [at for at in outermost(tokens) if tokens[at].kind in ("COMMA", "COLON")]
        related = next((at for at, t in enumerate(tokens) if t.kind in ("RELATION", "IN")), len(tokens))
        cut = next((at for at in cuts if tokens[at].kind == "COLON" or at > related), len(tokens))
        tokens = [*tokens[cut + 1 :], *tokens[:cut]]
    cuts = [at for at in outermost(tokens[:-1]) if at and tokens[at].kind in ("COMMA", "CONDITION")]
    tokens, rows = list(tokens), 1
    for cut, end in zip(cuts, [*cuts[1:], len(tokens)], strict=False):
        piece = tokens[cut + 1 : end]
        if (
            tokens[cut].kind == "COMMA"
            and piece
            and _is_row(source, tokens[cut - 1], piece)
            and not _bounds(piece, tokens[1:cut])
        ):
            tokens[cut], rows = replace(tokens[cut], kind="AND", value="and"), rows + 1
            continue
        if rows > 1 or any(tokens[at].kind == "ARROW" for at in outermost(tokens[:cut])):
            message = "one statement is needed here, and this may bear on all before it, or on the last part"
            raise source.error(message, tokens[cut], tokens[-1])
        return tokens[:cut], conditions_in(source, tokens[cut:], settled, defined)
    return tokens, Conditions()


def _is_row(source: Source, before: Token, piece: list[Token]) -> bool:
    """Whether this is on a new line, and its relation is aligned as that of a formula is."""
    signs = [at for at in outermost(piece) if piece[at].kind == "RELATION" and 0 < at < len(piece) - 1]
    aligned = any("&" in source.text[piece[at - 1].end : piece[at + 1].start] for at in signs)
    return aligned and source.breaks(before, piece[0])


def _bounds(piece: list[Token], earlier: list[Token]) -> bool:
    """Whether this may be the range of a variable that stands earlier, as x > 0 may."""
    names = [token.value for token in piece if token.kind == "NAME"]
    plain = all(t.kind in ("NAME", "NUMBER", "RELATION", "SIGN") and t.value != "eq" for t in piece)
    return plain and len(names) == 1 and any(token.value == names[0] for token in earlier)


def conditions_in(
    source: Source, tokens: list[Token], settled: Set[str] = frozenset(), defined: Set[str] = frozenset()
) -> Conditions:
    """`tokens` start with a comma, or with a word such as `for`."""
    if [t.value for t in tokens[1:2]] == ["("] and len([*outermost(tokens)]) == 2:
        tokens = [tokens[0], *tokens[2:-1]]
    found, names, word, fresh, run_on = Conditions(), list[Token](), "", False, False
    for joint, piece, entries in _pieces(source, tokens):
        if joint.kind == "CONDITION":
            if run_on or joint.value == "otherwise":
                raise source.error("one statement is needed here, and this may start a second", joint)
            word, fresh, names = joint.value, True, []
        if len(piece) <= 1 and all(token.kind == "NAME" for token in piece):
            names += piece
            continue
        _refuse_strays(source, piece)
        if names and (joint.kind == "AND" or "quad" in source.text[joint.start : piece[0].start]):
            raise source.error(f"this may bound `{names[-1].value}` too, or not: bound each apart", piece[0])
        if len(piece) == 3 and piece[1].kind == "IN" and all(x.value in settled for x in [*names, piece[0]]):
            piece[2] = replace(piece[2], value=_WITH_ZERO.get(piece[2].value, piece[2].value))
        if entries or (len(piece) == 3 and piece[1].value == "in" and piece[2].value.startswith("Integers")):
            sums = [e for e in entries if all(t.kind in ("NAME", "NUMBER", "SIGN") for t in e)]
            found.indices |= {x.value for x in (*names, piece[0]) if x.kind == "NAME"}
            found.limits |= {t.value for entry in sums for t in entry if t.kind == "NAME"} - CONSTANTS.keys()
        items = [[x] for x in names] + [piece]
        if entries:
            items = [_counted(source, x, entries) for x in (*names, piece[0])]
        for item in items:
            sign = joint if joint.kind == "AND" and not names else replace(joint, kind="COMMA", value=",")
            found.tokens += [sign, *item] if found.tokens else item
        kinds = [t.kind for t in piece[:2]]
        defines = word in ("where", "with") and kinds == ["NAME", "RELATION"]
        end = items[-1][-1].end
        if (
            word in ("where", "with", "")
            and next((t.value for t in piece if t.kind == "NAME"), "") in defined
        ):
            found.doubtful.add(end)  # it may state a fact
        if fresh or entries or defines or kinds == ["NAME", "IN"]:
            found.announced.add(end)
        elif "\\\\" in source.text[joint.start : joint.end] or _is_row(source, joint, piece):
            found.doubtful.add(end)
        run_on, fresh, names = bool(word) and end not in found.announced, False, []
    if names and word != "forall":
        raise source.error("a condition needs a relation, such as >", names[-1])
    return found


def case_in(source: Source, row: list[Token], last: bool) -> list[Token]:
    """A case's value, then its condition unless that is `otherwise`, each with a comma after it."""
    cut = next((at for at in outermost(row) if row[at].kind in ("COMMA", "CONDITION")), 0)
    if cut and last and [token.value for token in row[cut:] if token.kind != "COMMA"] == ["otherwise"]:
        return [*row[:cut], row[-1]]
    found = conditions_in(source, row[cut:]) if cut else Conditions()
    if not (test := found.tokens):
        raise source.error("a case is a value and its condition, and `otherwise` comes last", row[0])
    parts = _split([row[-1], *test])
    about = [{token.value for token in part if token.kind == "NAME"} for part in parts]
    for left, (comma, *right), before, after in zip(parts, parts[1:], about, about[1:], strict=False):
        shared = [t.kind for t in (*left[1:], *right[:1])] == [
            "NUMBER",
            "RELATION",
            "NAME",
            "NAME",
        ]  # 0 < x, y < 1
        if comma.kind == "COMMA" and (
            before == after or shared or any(t.kind == "OR" for t in (*left, *right))
        ):
            raise source.error("write `and` or `or` between these conditions", comma)
    test = [token for _, *part in parts for token in (replace(row[-1], kind="AND", value="and"), *part)]
    for name in sorted(found.indices):
        whole = [("AND", "and"), ("NAME", name), ("IN", "in"), ("NAME", "Integers")]
        test += [replace(row[-1], kind=kind, value=value) for kind, value in whole]
    return [*row[:cut], row[-1], *test[1:], row[-1]]


def _refuse_strays(source: Source, piece: list[Token]) -> None:
    for before, token in zip(piece, piece[1:], strict=False):
        if source.breaks(before, token):
            raise source.error("this line may go on with the formula, or with its condition", token)
        word = token.kind == "NAME" and not is_letter(token.value) and token.value not in CONSTANTS
        if word and before.kind in ("NUMBER", "NAME", "CLOSE"):
            raise source.error(PROSE, token)


def _pieces(source: Source, tokens: list[Token]) -> Iterator[tuple[Token, list[Token], list[list[Token]]]]:
    """Each condition, with what stands before it. One that lists values, as in k = 1, 2, has those too."""
    parts, at = _split(tokens), 0
    while at < len(parts):
        (joint, *piece), entries, at = parts[at], [], at + 1
        shape = [t.value for t in piece[1:3]]
        if shape == ["in", "\\{"] and any(t.kind == "DOTS" for t in piece) and piece[-1].value == "\\}":
            entries = _entries(_split(piece[2:-1]))
        elif shape[:1] == ["eq"]:
            start = at
            while at < len(parts) and _is_entry(parts[at]):
                at += 1
            entries = _entries([piece[1:], *parts[start:at]]) if at > start else []
            entries = entries if entries[1:] else []  # a case's row ends with a comma
        if joint.kind == "DOTS":
            raise source.error(DOTS, joint)
        if piece or joint.kind == "CONDITION":
            yield joint, piece, entries


def _split(tokens: list[Token]) -> list[list[Token]]:
    """Each part keeps the separator before it. The first token counts as one."""
    cuts = [0, *(at + 1 for at in outermost(tokens[1:]) if tokens[at + 1].kind in _SEPARATORS)]
    return [tokens[start:end] for start, end in zip(cuts, [*cuts[1:], len(tokens)], strict=True)]


def _is_entry(part: list[Token]) -> bool:
    return part[0].kind in ("COMMA", "DOTS") and not any(t.kind in ("RELATION", "IN") for t in part)


def _entries(parts: Sequence[list[Token]]) -> list[list[Token]]:
    return [entry for sign, *rest in parts for entry in ([sign] * (sign.kind == "DOTS"), rest) if entry]


def _counted(source: Source, index: Token, entries: list[list[Token]]) -> list[Token]:
    """`k = 1, ..., n` as `1 <= k <= n`."""
    texts = ["".join(token.value for token in entry) for entry in entries]
    dots = texts.index("...") if "..." in texts else len(texts)
    start, rest = texts[:dots], texts[dots + 1 :]
    ends = [_numeral(text) for text in (*start[-1:], *rest)]
    falls = (
        len(ends) == 2
        and ends[1] is not None
        and (ends[1] < ends[0] if ends[0] is not None else texts[0][0] != "-")
    )
    inexact = any("." in text or "pi" in text for text in (*start, *rest))
    # Neither x_1, ..., x_M nor h, ..., Mh need go up by one.
    stem = texts[0].partition("_")[0]
    listed = ("_" in texts[0] and texts[-1].startswith(f"{stem}_")) or "/" in texts[0] or stem in LETTERS
    inexact |= listed or (stem.islower() and texts[-1][1:] == stem and texts[-1][0].isalpha())
    if not start or not counts_up(start) or rest[1:] or falls or inexact or index.kind != "NAME":
        message = r"a range of integers is written k = 1, \dots, n"
        raise source.error(message, index, entries[-1][-1])
    last = entries[-1][-1]
    sign = replace(last, kind="RELATION", value="le", start=last.end)
    top = entries[-1] if last.kind != "DOTS" else [replace(last, kind="NAME", value="oo")]
    return [*entries[0], sign, index, sign, *top]


def _numeral(text: str) -> int | None:
    return int(text) if text.removeprefix("-").isdecimal() and len(text) < 10 else None


def counts_up(entries: Sequence[str]) -> bool:
    """Whether dots after these go on in steps of one, as after 1, 2 and not after 1, 3."""
    values = list(map(_numeral, entries))
    return all(a is not None and b == a + 1 for a, b in zip(values, values[1:], strict=False))


def refuse_leftovers(source: Source, tokens: Sequence[Token]) -> None:
    for token in tokens:
        if token.kind in ("DOTS", "CONDITION"):
            raise source.error({"...": DOTS, "forall": ADVICE["forall"]}.get(token.value, PROSE), token)
