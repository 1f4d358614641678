"""Seeded misprints, and properties that hold for any equations."""

import re

from cases import GALLERY
from flow_mutants import as_equations, is_mended_by, mutants, warnings_on
from hypothesis import given, settings
from hypothesis import strategies as st

TEXTS = [as_equations(p.read_text("utf-8")) for p in sorted(GALLERY.glob("*.epi")) if "as-printed" not in p.stem]
STATES, RATES = "SEIR", "abcdp"


def test_most_changes_to_one_end_of_a_flow_are_found_and_mended():
    trials = [(text, mutant, warnings_on(mutant.text)) for text in TEXTS for mutant in mutants(text, 8, seed=0)]
    assert len(trials) >= 100
    assert sum(bool(found) for *_, found in trials) >= 0.9 * len(trials)
    assert sum(any(is_mended_by(w, mutant, text) for w in found) for text, mutant, found in trials) >= 0.9 * len(trials)


@given(st.integers(0, 1000), st.permutations(range(4)))
def test_the_order_of_the_equations_does_not_decide_whether_to_warn(seed, order):
    (mutant,) = mutants(next(text for text in TEXTS if text.startswith("title: SEIR with")), 1, seed)
    equations = re.findall(r"(?m)^d\w/dt.*\n", mutant.text)
    shuffled = "".join(equations[index] for index in order) + re.sub(r"(?m)^d\w/dt.*\n", "", mutant.text)
    assert [w.code for w in warnings_on(shuffled)] == [w.code for w in warnings_on(mutant.text)]


@given(st.lists(st.tuples(st.permutations(STATES), st.booleans()), min_size=1, max_size=6))
def test_equations_made_from_flows_draw_no_warning(flows):
    sums = {state: f"- μ {state}" for state in STATES}
    for index, ((source, target, other, _), by_contact) in enumerate(flows):
        rate = f"k{index} {source} {other * by_contact}"
        sums[source] += f" - {rate}"
        sums[target] += f" + {rate}"
    sums["S"] += " + Λ"
    assert warnings_on("\n".join(f"{state}' = {terms}" for state, terms in sums.items())) == ()


FACTORS = st.sampled_from([*STATES, *STATES, *RATES, "(1 - p)", "(a - b)", "(S + I)", "(1 - I)", "2", "1/(1 + a I)"])
TERMS = st.tuples(st.sampled_from("+-"), st.lists(FACTORS, min_size=1, max_size=3).map("*".join)).map(" ".join)


@settings(max_examples=60)
@given(st.lists(st.lists(TERMS, min_size=1, max_size=3), min_size=4, max_size=4))
def test_any_equations_give_warnings_with_a_place_and_a_remedy(equations):
    text = "\n".join(f"{state}' = {' '.join(terms)}" for state, terms in zip(STATES, equations, strict=True))
    for warning in warnings_on(f"{text}\nparameters: {', '.join(RATES)}"):
        assert warning.remedy
        assert all(warning.text(language).startswith(f"{warning.span.line}:") for language in ("en", "id"))
