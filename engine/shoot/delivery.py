"""Planning a delivery: each photo gets a file of its own, or a reason why not."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from engine.core.progress import Progress, silent
from engine.photo.export_options import format_of_suffix
from engine.shoot.attachments import attachments
from engine.shoot.claims import SourcePhoto, claims
from engine.shoot.destination import Planner
from engine.shoot.exported import export_at
from engine.shoot.jobs import BatchJob, Destination, Outcome, Output
from engine.shoot.originals import Guard
from engine.shoot.recipe_file import digest_of
from engine.shoot.retouching import Edit
from engine.shoot.sidecar import load_sidecar
from engine.storage.identity import real_path


@dataclass(frozen=True)
class Delivery:
    photos: Mapping[Path, Edit]
    destinations: Sequence[Destination]
    update: bool = False  # replace the exports whose photo, edits or options have changed
    below: Mapping[Path, Path] = field(default_factory=dict)  # the subfolder for a photo's file
    source_folders: Sequence[Path] = ()  # besides those of `photos`
    protected: Sequence[Path] = ()  # other photos of the shoot, which are not exported now


@dataclass(frozen=True)
class Plan:
    jobs: list[BatchJob]
    settled: list[Outcome]  # of what needs no work, or cannot be done


def plan_delivery(delivery: Delivery, progress: Progress = silent) -> Plan:
    """Decide what to write where. Nothing is written yet."""
    for destination in delivery.destinations:
        destination.options.check()
        if text := destination.options.watermark_text:  # once, and not after each photo's retouch
            from engine.photo.watermark import check_letters

            check_letters(text)
    sources, saved = [], {}
    for index, path in enumerate(delivery.photos):
        progress(index / len(delivery.photos), "Looking for earlier exports")
        sources.append(SourcePhoto(path))
        saved[path] = load_sidecar(path)
    settled = _own_exports(sources, delivery)
    settled = [outcome for outcome in settled if saved[outcome.source].recipe is None]
    passed_over = {outcome.source for outcome in settled}
    sources = [source for source in sources if source.path not in passed_over]

    recipes = {s.path: delivery.photos[s.path].applied_to(saved[s.path]) for s in sources}
    twins = {Path(path) for recipe in recipes.values() for path in attachments(recipe)}
    guard = Guard(
        recipes, attached=twins, folders=delivery.source_folders, others=delivery.protected
    )
    outputs: dict[Path, list[Output]] = defaultdict(list)
    promised: set[tuple[Path, str]] = set()
    for destination in delivery.destinations:
        planner = Planner(destination, guard, promised, update=delivery.update)
        for path, step in planner.plan(sources, recipes, delivery.below, progress).items():
            if isinstance(step, Output):
                outputs[path].append(step)
            else:
                settled.append(step)
    paths = [source.path for source in sources if source.path in outputs]
    return Plan(
        [BatchJob(path, tuple(outputs[path]), delivery.photos[path]) for path in paths], settled
    )


def _own_exports(sources: list[SourcePhoto], delivery: Delivery) -> list[Outcome]:
    """Find what an earlier run left among the photos. Other exports are photos like any."""
    pictures = (source.path for source in sources if format_of_suffix(source.path))
    found = {path: export for path in pictures if (export := export_at(path))}
    made_from = {
        file: path
        for path, files in claims(sources, found.items(), replacing=True).items()
        for file, _ in files
        if file != path
    }
    outcomes = []
    for path, export in found.items():
        in_series = any(
            real_path(each.path / delivery.below.get(path, "")) == real_path(path.parent)
            and digest_of(each.options.name) == export.provenance.pattern
            for each in delivery.destinations
        )
        # A folder of exports that is sent to itself under the same names is a mistake to refuse.
        is_rerun = len(sources) > len(found) or export.provenance.pattern != digest_of("{name}")
        if path in made_from or (in_series and is_rerun):
            of = made_from.get(path, "another photo")
            message = f"{path} was passed over: it is an export of {of}."
            outcomes.append(Outcome(path, "skipped", message, reason="no source"))
    return outcomes
