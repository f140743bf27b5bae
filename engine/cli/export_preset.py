"""retouch export-preset: keep export flags under a name."""

import argparse

from msgspec.structs import asdict

from engine.cli.arguments import Subparsers, as_usage_error
from engine.cli.export_flags import add_export_flags, export_options
from engine.cli.terminal import say
from engine.core.errors import RetouchError
from engine.photo.export_options import ExportOptions
from engine.shoot import export_presets


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "export-preset",
        help="list, save or delete export presets",
        description="Export presets serve the editor and `retouch apply --export-preset`.",
        allow_abbrev=False,
    )
    add = parser.add_subparsers(metavar="ACTION", required=True).add_parser
    add("list", help="show each preset as flags").set_defaults(run=_list)
    save = add("save", help="save the export flags that follow", allow_abbrev=False)
    delete = add("delete", help="delete a saved preset")
    for action, run in ((save, _save), (delete, _delete)):
        action.add_argument("preset", metavar="NAME")
        action.set_defaults(run=run)
    add_export_flags(save)


def _list(args: argparse.Namespace) -> int:
    defaults = asdict(ExportOptions())
    for name in export_presets.export_preset_names():
        try:
            options = asdict(export_presets.load_export_preset(name))
        except RetouchError as error:
            say(str(error))
            continue
        flags = (f"--{k.replace('_', '-')} {v}" for k, v in options.items() if v != defaults[k])
        say(f"{name}: {' '.join(flags)}")
    return 0


def _save(args: argparse.Namespace) -> int:
    export_presets.save_export_preset(args.preset, export_options(args))
    return 0


def _delete(args: argparse.Namespace) -> int:
    with as_usage_error():
        if export_presets.known_name(args.preset) not in export_presets.saved_names():
            raise RetouchError(f"{args.preset} is built in.")
    export_presets.delete_export_preset(args.preset)
    return 0
