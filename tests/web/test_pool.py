"""Limits, cancellation and crashes, with real processes."""

import asyncio
import json
from contextlib import aclosing, closing

import pytest

from epiproof.web.pool import Limits, Pool
from epiproof.web.requests import AboutModel, Ask, Source
from epiproof.web.worker import Habits, Job

HABITS = Habits("awkward_jobs:warm_up", "awkward_jobs:forget")
AMPLE = Limits(seconds=50, megabytes=2000)


def with_pool(scenario, limits=AMPLE, size=1):
    async def run():
        with closing(Pool(HABITS, limits, warm=size, most=size)) as pool:
            return await scenario(pool)

    return asyncio.run(run())


async def last(pool, name, request=None):
    replies = [reply async for reply in pool.run(Job(f"awkward_jobs:{name}", request or Ask()))]
    return json.loads(replies[-1].content)


async def first(pool, name):
    async with aclosing(pool.run(Job(f"awkward_jobs:{name}", Ask()))) as replies:
        return json.loads((await anext(replies)).content)


@pytest.mark.parametrize(
    ("name", "limits", "code"),
    [("spin", Limits(2, 2000), "E854"), ("hoard", Limits(50, 150), "E855"), ("crash", AMPLE, "E856")],
)
def test_a_bad_job_is_explained_and_the_next_gets_a_new_worker(name, limits, code):
    async def scenario(pool):
        return await last(pool, "identify"), await last(pool, name), await last(pool, "identify")

    before, stopped, after = with_pool(scenario, limits)
    assert [found["code"] for found in stopped["diagnostics"]] == [code]
    assert after["pid"] != before["pid"]


def test_an_exception_is_explained_in_the_users_language_and_costs_no_worker():
    async def scenario(pool):
        return await last(pool, "identify"), await last(pool, "fail", Ask(language="id")), await last(pool, "identify")

    before, failed, after = with_pool(scenario)
    (found,) = failed["diagnostics"]
    assert found["code"] == "E999"
    assert "ZeroDivisionError" in found["message"]
    assert "through no fault" not in found["message"]
    assert after == before


@pytest.mark.parametrize(("name", "survives"), [("spin", True), ("spin_deafly", False)])
def test_a_cancelled_job_stops_by_itself_or_is_killed(name, survives):
    async def scenario(pool):
        return await first(pool, name), await last(pool, "identify")

    cancelled, after = with_pool(scenario)
    assert (after["pid"] == cancelled["pid"]) is survives
    assert after["forgotten"] == survives


def test_a_model_goes_back_to_the_worker_that_knows_it():
    async def scenario(pool):
        await asyncio.gather(last(pool, "identify"), last(pool, "identify"))
        return [(await last(pool, "identify", AboutModel(model=Source(text=text))))["pid"] for text in "abbaab"]

    a, b, *later = with_pool(scenario, size=2)
    assert a != b
    assert later == [b, a, a, b]
