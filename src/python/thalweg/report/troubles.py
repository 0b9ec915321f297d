"""A study's failures and warnings, by kind."""
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .page import Page
from .results import Results

MOST_KINDS = 15
NUMBER = re.compile(r"-?\d[\d.e+-]*")


@dataclass
class Trouble:
    members: int
    first: int
    message: str  # as the first has it
    is_doubt: bool = False


def by_kind(messages: Iterable[tuple[int, str]]) -> list[Trouble]:
    """Messages that differ in their numbers alone are of one kind. The commonest comes first."""
    kinds: dict[str, dict[int, str]] = {}
    for member, message in messages:
        kinds.setdefault(NUMBER.sub("", message), {}).setdefault(member, message)
    return [Trouble(len(kind), *next(iter(kind.items())))
            for kind in sorted(kinds.values(), key=len, reverse=True)]


def read_warnings(results: Results) -> list[Trouble]:
    if table := results.table("warned"):
        return [Trouble(int(members), int(first), message, bool(is_doubt))
                for members, first, message, is_doubt in
                zip(table["members"], table["first"], table["warning"], table["is_doubt"])]
    texts = results["warnings"] if "warnings" in results else []  # The first release has no table.
    return by_kind((member, line) for member, text in enumerate(texts)
                   for line in text.splitlines())


def list_kinds(results: Results, kinds: list[Trouble], page: Page) -> None:
    def settings(member: int) -> str:
        values = ((name, results.of(name, member)) for name in results.factors)
        return ", ".join(f"{name} = {value:.6g}" if isinstance(value, float)
                         else f"{name} = {value}" for name, value in values)

    page.table(["Members", "Message", "First"], [
        (kind.members, "NOT TO BE TRUSTED: " * kind.is_doubt + kind.message,
         f"member {kind.first}: {settings(kind.first)}") for kind in kinds[:MOST_KINDS]])
    if len(kinds) > MOST_KINDS:
        page.text(f"There are {len(kinds) - MOST_KINDS} rarer kinds, in results.h5.")


def add_troubles(results: Results, warnings: list[Trouble], page: Page) -> None:
    page.heading("Failures")
    failed = np.flatnonzero(results["status"] == "failed")
    if failed.size:
        list_kinds(results, by_kind(zip(failed, results["message"][failed])), page)
    else:
        page.text("No member has failed.")
    if warnings:
        page.heading("Warnings")
        list_kinds(results, warnings, page)
