from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from experiments.media.info import METRICS, VideoInfo, frames_alongside
from qoelab.commands import LabCommand
from qoelab.errors import UserError
from qoelab.progress import progress_bar
from qoelab.spreadsheet import csv_lines


class Command(LabCommand):
    help = "Print a video's SI and TI as CSV, a row a frame; with a reference, its quality too."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("video", type=Path, metavar="VIDEO")
        parser.add_argument(
            "--reference",
            type=Path,
            metavar="SOURCE",
            help="add PSNR, SSIM, MS-SSIM and VMAF, at this video's size and frame rate",
        )
        parser.add_argument(
            "--luminance",
            action="store_true",
            help="SI and TI of perceived luminance, as in P.910 since 2022, not of coded luma",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        from experiments.media.probe import probe
        from experiments.media.siti import siti

        video, reference = options["video"], options["reference"]
        info = probe(video)
        quality = self._quality(video, info, reference, probe(reference)) if reference else {}
        with progress_bar("SI and TI") as show:
            information = siti(video, info, show, options["luminance"])
            show(1)
        frames = len(quality["vmaf"]) if quality else len(information)
        rows = []
        for index in range(frames):
            # Where the reference has more frames, each row has the picture then on screen.
            shown = index * len(information) // frames
            si, ti = information[shown]
            if index and shown == (index - 1) * len(information) // frames:
                ti = 0.0
            rows.append(
                {"frame": index + 1, "si": round(si, 4), "ti": ti and round(ti, 4)}
                | {metric: values[index] for metric, values in quality.items()}
            )
        self.say("".join(csv_lines(["frame", "si", "ti", *(METRICS if quality else ())], rows)))

    def _quality(
        self, video: Path, info: VideoInfo, reference: Path, original: VideoInfo
    ) -> dict[str, list[float | None]]:
        from experiments.media.compare import MS_SSIM_MIN_SIDE, compare_file
        from experiments.media.excerpt import Excerpt

        if frames_alongside(info, original) is None:
            raise UserError(
                f"{video} has {info.frames} frames at {info.fps:g} fps, and {reference} has "
                f"{original.frames} at {original.fps:g}. They must last equally long, so that "
                "their frames can be paired."
            )
        if min(original.width, original.height) < MS_SSIM_MIN_SIDE:
            self.note(f"MS-SSIM is left empty: it needs {MS_SSIM_MIN_SIDE} pixels a side.")
        with progress_bar("Quality") as show:
            return compare_file(
                Excerpt(reference, original, 0, original.frames),
                Excerpt(video, info, 0, info.frames),
                show,
            )
