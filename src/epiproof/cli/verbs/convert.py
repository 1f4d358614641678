"""`epiproof convert`: the model in another format."""

from argparse import Namespace
from pathlib import Path

from epiproof.cli.model_options import add_model_options, chosen_model
from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.formats.convert import OUTPUT_FORMATS, output_format, write_model
from epiproof.formats.files import write_atomically
from epiproof.model.catalogue.formats import ALREADY_THERE
from epiproof.model.diagnostics import InputError
from epiproof.text.messages import msg


def configure(options: Options) -> None:
    add_model_options(options)
    options.add(
        "-o", "--output", metavar="FILE", help=msg("write to a file: .epi, .xml (SBML), .tex, .ode, .m, .mpl or .py")
    )
    options.add("--to", choices=OUTPUT_FORMATS, help=msg("the format, if no file's name gives it; the default is epi"))


def run(options: Namespace) -> Outcome:
    target = Path(options.output) if options.output else None
    chosen = options.to or (output_format(target) if target else "epi")
    model = chosen_model(options)
    text = write_model(model, chosen, name=target.stem if target else "model")
    if target is None:
        return Outcome(lambda: {"to": chosen, "text": text}, lambda: text, model.diagnostics)
    sources = [Path(name) for name in (options.model, options.values) if name]
    if target.is_file() and any(source.is_file() and target.samefile(source) for source in sources):
        raise InputError(ALREADY_THERE.at(path=str(target)))
    write_atomically(target, text)
    done = msg("Wrote {path}.", path=str(target))
    return Outcome(lambda: {"to": chosen, "file": str(target)}, lambda: done.text(options.lang), model.diagnostics)


VERB = Verb(
    "convert",
    msg("write a model as .epi, SBML, LaTeX, XPPAUT, or a MATLAB, Maple or Python script"),
    50,
    configure,
    run,
)
