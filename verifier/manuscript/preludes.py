"""What LaTeX and its classes define that bears on displays and their numbers, in TeX itself."""

LATEX = r"""
\def\theequation{\arabic{equation}} \def\thechapter{\arabic{chapter}} \def\thesection{\arabic{section}}
\def\thesubsection{\thesection.\arabic{subsection}}
\let\@chapter\chapter \let\@section\section \let\@subsection\subsection
\def\@setfontsize#1#2#3{} \def\@startsection#1#2#3#4#5#6{\csname @#1\endcsname}
\def\appendix{\setcounter{section}{0}\gdef\thesection{\Alph{section}}}
\newenvironment{appendices}{\appendix}{\@unknown{chapter}\@unknown{section}}
\def\ensuremath#1{#1} \def\xspace{} \def\protect{} \def\relax{} \def\long{} \let\notag\nonumber
\let\IEEEnonumber\nonumber \def\qedhere{} \def\IEEEQEDhereeqn{} \newcommand\displaybreak[1][]{}
"""
_CHAPTERS = r"""
\numberwithin{equation}{chapter} \numberwithin{section}{chapter}
\def\appendix{\setcounter{chapter}{0}\setcounter{section}{0}\gdef\thechapter{\Alph{chapter}}}
\def\frontmatter{\def\chapter{}} \def\mainmatter{\let\chapter\@chapter}
\let\backmatter\@lost
"""
_IEEE = r"""
\def\thesection{\Roman{section}} \def\thesubsection{\thesection-\Alph{subsection}}
\let\appendices\appendix \def\appendix{\@unknown{section}}
\newif\ifCLASSOPTIONonecolumn \newif\ifCLASSOPTIONtwocolumn \CLASSOPTIONtwocolumntrue
"""
_OWN_APPENDIX = r"\let\appendix\@lost"
_REVTEX = r"\def\thesection{\Roman{section}} \def\thesubsection{\Alph{subsection}}" + _OWN_APPENDIX
CLASSES = {
    **dict.fromkeys(("article", "extarticle", "scrartcl", "amsart", "acmart", "llncs", "minimal"), ""),
    **dict.fromkeys(("book", "report", "extbook", "extreport", "scrbook", "scrreprt", "memoir"), _CHAPTERS),
    **dict.fromkeys(("IEEEtran", "ieeeconf"), _IEEE),
    **dict.fromkeys(("revtex4", "revtex4-1", "revtex4-2"), _REVTEX),
    "elsarticle": r"\let\@appendix\appendix \def\appendix{\@appendix\numberwithin{equation}{section}}",
    "svjour3": _OWN_APPENDIX,
}
IEEE_OPTIONS = {
    "onecolumn": r"\CLASSOPTIONonecolumntrue \CLASSOPTIONtwocolumnfalse",
    "compsoc": r"\def\thesection{\arabic{section}} \def\thesubsection{\thesection.\arabic{subsection}}",
    "romanappendices": r"\def\appendices{\setcounter{section}{0}}",
}
