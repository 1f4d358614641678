"""`epiproof examples`: list the built-in models, or copy one out."""

from argparse import Namespace
from pathlib import Path

from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.formats.files import write_atomically
from epiproof.formats.gallery import built_in, title_of
from epiproof.model.catalogue.formats import ALREADY_THERE, MISSPELT_MODEL, NO_SUCH_MODEL
from epiproof.model.diagnostics import InputError
from epiproof.model.names import closest
from epiproof.text.messages import msg


def configure(options: Options) -> None:
    options.add("name", nargs="?", metavar="NAME", help=msg("print this model; without a name, list them all"))
    options.add("-o", "--output", metavar="FILE", help=msg("copy the model to this file, or into this folder"))


def run(options: Namespace) -> Outcome:
    models = built_in()
    if options.name is None and options.output is None:
        titles = {name: title_of(path) for name, path in models.items()}
        lines = [f"{name:<{max(map(len, titles))}}  {title}" for name, title in titles.items()]
        hint = msg("Analyse one with 'epiproof analyze sir', or copy it with 'epiproof examples sir -o my-model.epi'.")
        return Outcome(
            lambda: {"examples": [{"name": name, "title": title} for name, title in titles.items()]},
            lambda: "\n".join([*lines, "", hint.text(options.lang)]),
        )
    if options.name not in models:
        name = options.name or ""
        suggestion = closest(name, models)
        raise InputError(
            MISSPELT_MODEL.at(name=name, suggestion=suggestion) if suggestion else NO_SUCH_MODEL.at(name=name)
        )
    text = models[options.name].read_text("utf-8")
    if options.output is None:
        return Outcome(lambda: {"name": options.name, "text": text}, lambda: text)
    target = Path(options.output)
    target = target / f"{options.name}.epi" if target.is_dir() else target
    if target.is_file() and target.read_bytes() != text.encode():
        raise InputError(ALREADY_THERE.at(path=str(target)))
    write_atomically(target, text)
    done = msg("Wrote {path}.", path=str(target))
    return Outcome(lambda: {"name": options.name, "file": str(target)}, lambda: done.text(options.lang))


VERB = Verb("examples", msg("list the built-in models, or copy one out"), 40, configure, run)
