"""Telling what became of each photo of a batch, and of them all."""

from __future__ import annotations

from typing import TYPE_CHECKING

from engine.cli.terminal import say
from engine.shoot.jobs import Outcome, tally

if TYPE_CHECKING:
    from engine.shoot.sources import Listing


def report(outcome: Outcome) -> None:
    for notice in outcome.notices:
        say(notice)
    if outcome.status != "done" or outcome.reason:
        say(outcome.message)
    elif outcome.faces is not None:  # a portrait on a wall counts, and so gets noticed
        say(f"{outcome.source}: {outcome.faces} face{'s' * (outcome.faces != 1)} retouched.")


def report_listing(listing: Listing) -> None:
    for line in listing.problems + listing.left_out + listing.strays:
        say(line)
    for folder in listing.subfolders:
        say(f"The subfolder {folder} was passed over; --recursive takes it in.")


def summary(outcomes: list[Outcome], listing: Listing, verb: str) -> str:
    counts = tally(outcomes)
    sentences = {
        "{} with no face delivered unchanged.": counts["done", "no face"],
        "{} with no face left out.": counts["skipped", "no face"],
        "{} up to date.": counts["skipped", "there"],
        "{} changed since the export; --update exports those anew.": counts["skipped", "changed"],
        "{} with a file in the way; --overwrite replaces it.": counts["skipped", "in the way"],
        "Other pictures passed over: {}.": len(listing.left_out),
        "Subfolders passed over: {}.": len(listing.subfolders),
    }
    totals = f"{counts['done']} {verb}, {counts['skipped']} skipped, {counts['failed']} failed."
    return " ".join([totals, *(text.format(n) for text, n in sentences.items() if n)])
