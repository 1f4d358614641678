"""The body of each route."""

from __future__ import annotations

from base64 import b64decode
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from epiproof.text.messages import Language


def _decoded(value: Any) -> Any:
    return b64decode(value, validate=True) if isinstance(value, str) else value


# Bytes, never a string: the library would take a string for a path on the server.
File = Annotated[bytes, BeforeValidator(_decoded), Field(description="The file's bytes, in Base64.")]
Values = dict[str, str | float]
DocumentSuffix = Literal[".docx", ".pdf", ".tex", ".html", ".md"]


class Ask(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    language: Language = "en"

    def subject(self) -> int | None:
        """The same for requests that can share a worker's memory of the model."""
        return None


class Source(BaseModel):
    """A model as text. Nothing in it can name a file on the server."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    text: str
    format: str | None = Field(default=None, description="As in parse_model; by default the text tells.")
    system: int | None = Field(default=None, description="Which of several systems in a document, from 1.")
    table: File | None = Field(default=None, description="A table of values, in Base64.")
    scenario: str | None = None
    values: Values = Field(default={}, description='Parameters and initial values: {"beta": 0.3, "I(0)": "1/100"}.')

    def __hash__(self) -> int:
        return hash((self.text, self.format, self.system, self.table, self.scenario, *sorted(self.values.items())))


class AboutModel(Ask):
    model: Source

    def subject(self) -> int | None:
        return hash(self.model)


class Explore(AboutModel):
    moved: Values = Field(default={}, description="Values to try in place of the model's own.")


class Plot(AboutModel):
    kind: str = Field(description="As in 'epiproof plot'.")
    vary: list[str] = Field(default=[], max_length=2)
    suffix: Literal[".png", ".svg", ".pdf"] | None = Field(default=None, description="With it, the answer is a file.")

    def subject(self) -> int | None:
        """None, to leave the worker that knows the model free for the sliders."""
        return None


class Report(AboutModel):
    kind: Literal["chapter", "review"] = "chapter"
    suffix: DocumentSuffix


class Convert(AboutModel):
    suffix: str = Field(description="As in 'epiproof convert': .epi, .xml, .tex, .ode, .m, .mpl or .py.")


class Fit(AboutModel):
    table: File
    observe: dict[str, str] = Field(description='What each column measures: {"cases": "incidence(I)"}.')
    estimate: list[str]
    likelihood: Literal["normal", "poisson", "negbin"] = "normal"
    time: str | None = Field(default=None, description="The column of dates or times, if it is not found by itself.")
    suffix: DocumentSuffix | None = Field(default=None, description="With it, the answer is a report.")


class Upload(Ask):
    name: str = ""
    content: File
