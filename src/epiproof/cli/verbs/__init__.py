"""One module a verb, each with a `VERB`. They import the library inside `run`, to keep `--help` quick."""
