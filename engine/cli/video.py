"""retouch video: the pigment sliders on a clip, or live on a camera."""

import argparse
import os
import threading
from contextlib import closing
from itertools import takewhile
from pathlib import Path

from engine.cli.arguments import Subparsers, UsageError, number
from engine.cli.terminal import progress_line, say
from engine.recipe import Look


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "video",
        help="even out or deepen pigment in a clip, or live",
        description="Even out or deepen pigment on every face in a clip. Its sound is kept if "
        "FFmpeg is installed.",
        allow_abbrev=False,
    )
    add, signed = parser.add_argument, number(-100, 100)
    add("clip", metavar="CLIP", help="a video file, or a camera's number to show it live")
    add("-o", "--output", type=Path, metavar="OUT", help=".mp4, .mov, .avi, or lossless .mkv")
    add("--melanin", type=signed, default=0, metavar="N", help="from -100 (even) to 100 (mottled)")
    add("--redness", type=signed, default=0, metavar="N", help="from -100 (even) to 100 (blotchy)")
    add("--overwrite", action="store_true", help="replace OUT, but never an original")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    # FFmpeg and OpenCV would print their own versions of the errors that we explain.
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
    os.environ.setdefault("OPENCV_LOG_LEVEL", "SILENT")
    # Reading, editing and writing each have a thread. More would only get in their way.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    os.environ.setdefault("OPENCV_FOR_THREADS_NUM", "1")
    from engine.core.threads import read_ahead
    from engine.shoot.exported import note_written
    from engine.shoot.originals import Guard
    from engine.video.files import CODECS, recorded
    from engine.video.source import FrameSource
    from engine.video.stream import PigmentStream

    is_camera = args.clip.isdecimal() and len(args.clip) <= 2
    if args.output is None and not is_camera:
        raise UsageError("a clip needs -o OUT.")
    if args.output and args.output.suffix.lower() not in CODECS:
        raise UsageError(f"OUT must end in one of {', '.join(CODECS)}.")
    clips = [] if is_camera else [Path(args.clip)]
    if args.output:
        Guard(clips).protect(args.output)

    source = FrameSource(int(args.clip) if is_camera else Path(args.clip))
    stop = threading.Event()
    look = Look(melanin=args.melanin / 100, redness=args.redness / 100)
    stream = PigmentStream(takewhile(lambda _: not stop.is_set(), source), look)
    frames = iter(stream)
    notices: list[str] = []
    if args.output:
        frames = recorded(
            read_ahead(frames),
            args.output,
            source.rate,
            overwrite=args.overwrite,
            like=source,
            notify=notices.append,
        )
    with closing(frames), progress_line() as progress:
        if is_camera:
            args.show_live(frames, stop)
        else:
            for count, _ in enumerate(frames, 1):
                progress(min(count / max(source.length, 1), 1), f"Frame {count}")
    if args.output:
        note_written(args.output, clips)
    for notice in notices:
        say(notice)
    if not (is_camera or stream.saw_face):
        say(f"No face was found in {source.name}, so its frames are unchanged.")
    return 0
