"""The literature of the methods."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from epiproof.report.marks import Styled
from epiproof.report.sections.words import listing
from epiproof.text.document import Block, Inline, Paragraph
from epiproof.text.messages import Message, joined, msg


class Work(NamedTuple):
    authors: str  # "Surname, Initials", with semicolons between
    year: int
    title: str
    journal: str  # empty for a book
    place: str  # volume and pages, or the publisher


WORKS = {
    "berman-plemmons-1994": Work(
        "Berman, A.; Plemmons, R. J.", 1994, "Nonnegative Matrices in the Mathematical Sciences", "", "SIAM"
    ),
    "castillo-chavez-song-2004": Work(
        "Castillo-Chavez, C.; Song, B.",
        2004,
        "Dynamical models of tuberculosis and their applications",
        "Mathematical Biosciences and Engineering",
        "1, 361–404",
    ),
    "chitnis-2008": Work(
        "Chitnis, N.; Hyman, J. M.; Cushing, J. M.",
        2008,
        "Determining important parameters in the spread of malaria through the sensitivity analysis of a "
        "mathematical model",
        "Bulletin of Mathematical Biology",
        "70, 1272–1296",
    ),
    "diekmann-1990": Work(
        "Diekmann, O.; Heesterbeek, J. A. P.; Metz, J. A. J.",
        1990,
        "On the definition and the computation of the basic reproduction ratio R₀ in models for infectious diseases "
        "in heterogeneous populations",
        "Journal of Mathematical Biology",
        "28, 365–382",
    ),
    "gantmacher-1959": Work("Gantmacher, F. R.", 1959, "The Theory of Matrices", "", "Chelsea"),
    "korobeinikov-2004": Work(
        "Korobeinikov, A.",
        2004,
        "Lyapunov functions and global properties for SEIR and SEIS epidemic models",
        "Mathematical Medicine and Biology",
        "21, 75–83",
    ),
    "kuznetsov-2004": Work("Kuznetsov, Y. A.", 2004, "Elements of Applied Bifurcation Theory", "", "Springer"),
    "lasalle-1976": Work("LaSalle, J. P.", 1976, "The Stability of Dynamical Systems", "", "SIAM"),
    "shuai-driessche-2013": Work(
        "Shuai, Z.; van den Driessche, P.",
        2013,
        "Global stability of infectious disease models using Lyapunov functions",
        "SIAM Journal on Applied Mathematics",
        "73, 1513–1532",
    ),
    "smith-1995": Work(
        "Smith, H. L.",
        1995,
        "Monotone Dynamical Systems: An Introduction to the Theory of Competitive and Cooperative Systems",
        "",
        "American Mathematical Society",
    ),
    "thieme-1992": Work(
        "Thieme, H. R.",
        1992,
        "Convergence results and a Poincaré–Bendixson trichotomy for asymptotically autonomous differential equations",
        "Journal of Mathematical Biology",
        "30, 755–763",
    ),
    "driessche-watmough-2002": Work(
        "van den Driessche, P.; Watmough, J.",
        2002,
        "Reproduction numbers and sub-threshold endemic equilibria for compartmental models of disease transmission",
        "Mathematical Biosciences",
        "180, 29–48",
    ),
}


def citation(key: str) -> Message:
    """As in "Shuai and van den Driessche (2013)"."""
    work = WORKS[key]
    surnames = [author.split(",")[0] for author in work.authors.split("; ")]
    authors = msg("{first} et al.", first=surnames[0]) if len(surnames) > 2 else listing(surnames)
    return joined(authors, f"({work.year})")


def cited(keys: Iterable[str]) -> Message | None:
    works = [citation(key) for key in keys]
    return msg("For the method, see {works}.", works=listing(works)) if works else None


def bibliography(keys: Iterable[str]) -> list[Block]:
    works = sorted({WORKS[key] for key in keys}, key=lambda work: work.authors.casefold())
    return [Paragraph(_entry(work)) for work in works]


def _entry(work: Work) -> Inline:
    source = (f"{work.title}. ", Styled(work.journal, "italic"), ", ")
    book = (Styled(work.title, "italic"), ". ")
    opening = (listing(work.authors.split("; ")), f" ({work.year}). ")
    return joined(*opening, *(source if work.journal else book), f"{work.place}.", separator="")
