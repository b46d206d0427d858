"""Goes through a manuscript from its first line to its last, and gathers its displays with their numbers."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from verifier.errors import InputError
from verifier.manuscript import preludes
from verifier.manuscript.counters import Counters
from verifier.manuscript.displays import Equation, Row, equations
from verifier.manuscript.expansion import MAX_EXPANSION, Expander, Unfollowable
from verifier.manuscript.files import Files
from verifier.manuscript.macros import Macro
from verifier.manuscript.tokens import END, Stream, Token, text_of

MAX_ROWS = 200  # of one display
_KEPT = 100  # tokens of a row that cannot be followed

_ROWS = ("align", "flalign", "alignat", "xalignat", "gather", "eqnarray", "IEEEeqnarray")  # a number for each
_WHOLE = ("equation", "multline", "dmath", "displaymath")
_NAMES = [name + star for name in (*_ROWS, *_WHOLE) for star in ("", "*")]
_DISPLAYS = {rf"\begin{{{name}}}" for name in _NAMES}
_VERBATIM = "verbatim verbatim* Verbatim lstlisting minted comment filecontents filecontents*"
_COUNTS_TOO = re.compile(
    r"\\begin\{((sub)?numcases|empheq|dgroup|dseries|darray|subeqnarray|mathletters|subappendices)\}"
    r"|\\IEEE(yes|no)?subnumber|\\halign|\\l?eqno"
)
_BY_REFERENCE = re.compile(r"showonlyrefs(?!\s*=\s*false)|\bautonum\b")
# These come with LaTeX, and hold no macro of the author's.
_INSTALLED = re.compile("IEEEtrantools|amsmath|mathtools|glyphtounicode|epsf|psfig|xy|xypic|amssym|pdfcolor")
_FRAGMENT = "the file has no `\\documentclass`, so it may be a part of another"
_HIDING = (r"\excludecomment", r"\lstnewenvironment", r"\DefineVerbatimEnvironment")


class Document:
    def __init__(self, path: Path, name: str) -> None:
        self.equations: list[Equation] = []
        self.labels: dict[str, list[str]] = defaultdict(list)  # the places of each, in displays or not
        self.groups: dict[str, list[Equation]] = {}  # subequations, by the label and the number of the whole
        self.gaps: list[str] = []  # why some text was not read
        self.name, self.files = name, Files(path, name)
        self._expander = Expander(Stream("", name), _short_forms())
        self._counters = Counters(self._expander)
        self._verbatim = {rf"\begin{{{name}}}" for name in _VERBATIM.split()}
        self._at_begin: list[Token] = []
        self._parents: list[tuple[int | str, int, list[str]]] = []  # open subequations: count, start, names
        self._preamble = self._inline = self._amsmath = False
        self._begun, self._counters.lost = 0, _FRAGMENT
        self.files.open(path, path.parent, self._expander.streams, END)
        self._run(preludes.LATEX)
        self.macros = self._before_inline = self._expander.macros
        self._read()

    def _read(self) -> None:
        while True:
            with self._past_faults():
                self._expander.stream.skip_prose()
                if (token := self._expander.take()).text != r"\end{document}":  # which ends their group
                    self.macros = self._expander.macros
                if token.text == r"\end{document}" and self._begun > 1:  # of a subfile
                    token, self._begun = token._replace(text=r"\endinput"), self._begun - 1
                if not token.text or (token.text == r"\end{document}" and not self._expander.doubt):
                    return
                self._obey(token)

    @contextmanager
    def _past_faults(self, row: Row | None = None) -> Iterator[None]:
        """What cannot be followed costs its own display and the numbers after it, and not the manuscript."""
        try:
            yield
        except Unfollowable:
            raise
        except (InputError, RecursionError) as error:
            reason = str(error) if isinstance(error, InputError) else "macros are nested too deeply"
            if row or self._expander.stream.path.suffix != ".sty":  # a package's own workings print nothing
                self._counters.forget(reason)
                (row.faults if row else self.gaps).append(reason)
            if row:
                del row.tokens[_KEPT:]

    def _obey(self, token: Token) -> None:
        text, stream = token.text, self._expander.stream
        if text == "$":
            following = stream.next()
            if following.text == "$" and not self._inline:
                self._expander.enter("{")
                self._display(token, "$$", "$")
                return self._expander.enter("}")
            stream.push([following] if following.text else [])
            self._pass_dollar(token)
        elif text == r"\[":
            self._display(token, "displaymath", r"\]")
        elif text in _DISPLAYS:
            self._display(token, text[7:-1], text.replace("begin", "end"))
        elif text in self._verbatim:
            stream.skip_verbatim(token)
        elif text in (*_HIDING, r"\includecomment"):
            change = self._verbatim.discard if "include" in text else self._verbatim.add
            change(rf"\begin{{{self._argument()}}}")
        elif text in (r"\documentclass", r"\usepackage", r"\RequirePackage", r"\mathtoolsset"):
            self._load(token, text_of(stream.optional() or ()), self._argument())
        elif text == r"\AtBeginDocument":
            self._at_begin += [*token.saying(r"\ifunknown") * bool(self._expander.doubt), *stream.argument()]
            self._at_begin += token.saying(r"\fi") * bool(self._expander.doubt)
        elif text == r"\begin{document}":
            stream.push(self._at_begin)
            self._at_begin, self._preamble, self._inline, self._begun = [], False, False, self._begun + 1
            if r"\c@equation" in {*self.macros, *(text_of(macro.body) for macro in self.macros.values())}:
                self._counters.lost = "equations share their counter"
        elif text in (r"\begin{subequations}", r"\end{subequations}"):
            self._subequations(token)
        elif text == r"\label":
            label = self._label(token)
            if self._parents and len(self.equations) == self._parents[-1][1]:
                self._parents[-1][2].append(label)
        else:
            self._obey_anywhere(token)
        return None

    def _pass_dollar(self, dollar: Token) -> None:
        """What inline mathematics defines ends with it. A stray dollar hides that end, so it is in doubt."""
        expander, self._inline = self._expander, not self._inline
        if self._inline:
            self._before_inline = expander.macros
        elif expander.macros is not self._before_inline:
            doubt = f"is defined inside the inline mathematics that ends at {dollar.place}"
            expander.macros = {
                name: macro
                if macro is self._before_inline.get(name)
                else replace(macro, doubt=f"`{name}` {doubt}")
                for name, macro in expander.macros.items()
            }

    def _obey_anywhere(self, token: Token) -> bool:
        text, stream = token.text, self._expander.stream
        if text in (r"\input", r"\include", r"\subfile", r"\import", r"\subimport"):
            self._input(token)
        elif text == r"\endinput":
            if not self._expander.doubt:  # the rest of its line is still read
                stream.stop = stream.text.find("\n", max(stream.position - 1, 0))
        elif text == r"\@unknown":
            self._counters.forget(f"the numbers after {token.place} depend on the class", self._argument())
        elif text == r"\@lost":
            self._counters.lost = f"the numbers after {token.place} depend on the class"
        elif _COUNTS_TOO.fullmatch(text):
            self._counters.forget(str(token.error("has numbers of its own")), "equation")
        else:
            return not (self._preamble and text.endswith("section")) and self._counters.obey(token)
        return True

    def _argument(self) -> str:
        return text_of(self._expander.expanded(self._expander.stream.argument()))

    def _label(self, command: Token) -> str:
        self._expander.stream.optional()
        self.labels[label := self._argument()].append(command.place)
        return label

    def _run(self, prelude: str) -> None:
        self._expander.stream.push(list(iter(Stream(prelude, "LaTeX").next, END)))

    def _load(self, command: Token, options: str, names: str) -> None:
        self._amsmath |= bool(re.search(r"\b(amsmath|mathtools|amsart|acmart)\b", names))
        if _BY_REFERENCE.search(f"{options} {names}"):
            self._counters.lost = str(command.error("numbers only the equations that are cited"))
        if command.text == r"\documentclass" and not self._begun:
            self._preamble, self._counters.stars_reset = True, names.startswith("scr")
            chosen = re.findall(r"\w+", options) if names == "IEEEtran" else []
            self._run(
                preludes.CLASSES.get(names, "") + "".join(preludes.IEEE_OPTIONS.get(o, "") for o in chosen)
            )
            unknown = f"the class `{names}` may number equations in its own way"
            self._counters.lost = "" if names in preludes.CLASSES else unknown
        elif command.text in (r"\usepackage", r"\RequirePackage"):
            for name in reversed(names.split(",")):
                path = self.files.folder / f"{name.strip()}.sty"
                if not (path in self.files.texts or _INSTALLED.fullmatch(path.stem)) and self.files.exists(
                    path
                ):
                    self.files.open(path, self.files.folder, self._expander.streams, command)

    def _input(self, command: Token) -> None:
        stream, folder, files = self._expander.stream, self._expander.stream.folder, self.files
        if "import" in command.text:
            folder = (folder if "sub" in command.text else files.folder) / self._argument()
        braced = stream.peek().text == "{"
        name = (self._argument() if braced else text_of(stream.until(" ", command))).strip('"')
        paths = (base / (name + suffix) for base in (folder, files.folder) for suffix in (".tex", ""))
        if path := next(filter(files.exists, paths), None):
            files.open(
                path, path.parent if command.text == r"\subfile" else folder, self._expander.streams, command
            )
        elif not _INSTALLED.fullmatch(Path(name).stem):
            error = command.error(f"names `{files.shown(folder / name)}`, which is missing or cannot be read")
            known, standard = self._expander.macros, {*re.findall(r"\\\w+", preludes.LATEX), *_short_forms()}
            self._expander.macros = {
                name: macro if name in standard else replace(macro, stale=str(error))
                for name, macro in known.items()
            }
            raise error

    def _subequations(self, token: Token) -> None:
        counters = self._counters
        if token.text.startswith(r"\begin"):
            counters.step("equation")
            number, doubt = self._number(token)
            self._parents.append((counters.values["equation"], len(self.equations), [number]))
            counters.set("equation", 0)
            self._expander.define(r"\theparentequation", Macro(tuple(token.saying(*number)), doubt=doubt))
            lettered = token.saying(r"\theparentequation", r"\alph", "{", *"equation", "}")
            self._expander.define(r"\theequation", Macro(tuple(lettered)))
        elif self._parents:
            count, start, names = self._parents.pop()
            counters.set("equation", count)
            self.groups |= dict.fromkeys(filter(None, names), self.equations[start:])

    def _number(self, at: Token) -> tuple[str, str]:
        """The number that would be printed here, or else why it is not known."""
        try:
            return self._counters.number(at), ""
        except InputError as error:
            return "", str(error)

    def _display(self, opening: Token, name: str, closing: str) -> None:
        expander, kind = self._expander, name.rstrip("*")
        if self._preamble:
            raise opening.error("stands before the document begins")
        if kind in ("alignat", "xalignat", "IEEEeqnarray"):
            expander.stream.optional()
            expander.stream.argument()
        rows, more, expander.math, self._inline = [], True, True, False
        while more:
            rows.append(row := Row(opening, numbered=name == kind and kind not in ("displaymath", "$$")))
            before = self._counters.values["equation"]
            more = self._fill(row, kind, closing)
            if self._counters.values["equation"] != before and row.numbered and "align" not in kind:
                self._counters.forget(str(opening.error("changes the count inside itself")), "equation")
            if len(rows) > MAX_ROWS:
                raise Unfollowable(str(opening.error(f"has too many lines: the limit is {MAX_ROWS}")))
            if row.numbered and not row.number:
                self._counters.step("equation")
                row.number, row.doubt = self._number(opening)
        expander.math = False
        self.equations += equations(rows, kind)

    def _fill(self, row: Row, kind: str, closing: str) -> bool:
        """Reads up to the next place for a number. Says whether the display goes on."""
        expander, depth, known = self._expander, 0, len(self._expander.doubts)
        while True:
            with self._past_faults(row):
                row.macros, token = expander.macros, expander.take()
                text = token.text
                row.faults += expander.doubts[known : known + 1] if not row.faults else []
                if expander.doubt and text in (closing, "\\\\", r"\tag", r"\nonumber", r"\IEEEyesnumber"):
                    self._counters.forget(expander.doubt, "equation")
                if text == closing and (kind != "$$" or (depth == 0 and expander.stream.accept("$"))):
                    return False
                if text in ("", r"\end{document}") or text in _DISPLAYS:
                    expander.stream.push([token] if text else [])
                    row.faults.append(str(row.opening.error("is never closed")))
                    self._counters.forget(row.faults[-1])
                    return False
                for brace in "}{" * (
                    text in ("&", "\\\\") and depth == 0 and kind in _ROWS
                ):  # a cell is a group
                    expander.enter(brace)
                if text == "\\\\":
                    _skip_spacing(expander.stream)
                    if depth == 0 and kind in _ROWS:
                        return True
                if not (self._mark(row, token, kind) or self._obey_anywhere(token)):
                    depth += (text == "{" or text[:7] == r"\begin{") - (text == "}" or text[:5] == r"\end{")
                    row.tokens.append(token)
                if len(row.tokens) > MAX_EXPANSION:
                    raise Unfollowable(
                        str(row.opening.error(f"is past the limit of {MAX_EXPANSION:,} tokens"))
                    )

    def _mark(self, row: Row, token: Token, kind: str) -> bool:
        """Takes what says something of the row, and is no part of its formula."""
        stream = self._expander.stream
        if token.text == r"\label":
            row.labels.append(self._label(token))
        elif token.text == r"\tag":
            stream.accept("*")
            row.numbered, argument = False, stream.argument()
            try:
                row.number = self._counters.printed(argument)
            except InputError as error:
                row.doubt = str(error)
        elif token.text in (r"\nonumber", r"\IEEEyesnumber"):
            row.numbered = token.text != r"\nonumber"
            if (kind == "IEEEeqnarray" and stream.accept("*")) or (kind == "equation" and not self._amsmath):
                self._counters.forget(str(token.error("has an effect that cannot be followed")), "equation")
                row.numbered = True
        elif token.text in (r"\intertext", r"\shortintertext", r"\noalign", r"\vspace"):
            stream.accept("*")
            stream.argument()
        else:
            return False
        return True


def _skip_spacing(stream: Stream) -> None:
    """The `*` and `[2pt]` after a line break. A bracket that holds no length starts the next line."""
    stream.accept("*")
    if stream.peek().text == "[":
        ahead = [stream.next() for _ in range(24)]
        found = re.match(r"\[[-+\d., ]*([\d.] ?[a-z]{2}|\\jot|\\\w+(skip|amount)) ?\]", text_of(ahead))
        end = [token.text for token in ahead].index("]") + 1 if found else 0
        stream.push([token for token in ahead[end:] if token.text])


def _short_forms() -> dict[str, Macro]:
    """\\align and \\endalign, which an environment of the author's may use."""
    return {
        f"\\{prefix}{name}": Macro((Token(rf"\{side}{{{name}}}"),))
        for name in (*_NAMES, "subequations")
        for side, prefix in (("begin", ""), ("end", "end"))
    }
