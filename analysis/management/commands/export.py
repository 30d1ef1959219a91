import shutil
from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from analysis.runs import current_run
from analysis.stats.screening import METHODS
from experiments.lookup import study_named
from qoelab.commands import LabCommand
from qoelab.errors import UserError
from qoelab.jobs.waiting import wait_for
from ratings.models import Panel
from ratings.panels import chosen_panel


class Command(LabCommand):
    help = "Write a study's ratings, results and report."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("slug", metavar="SLUG")
        parser.add_argument("--out", type=Path, required=True, metavar="DIR")
        parser.add_argument("--screening", choices=METHODS, help="(default: the study's)")
        parser.add_argument(
            "--panel", choices=Panel.values, help="(default: the real one, if there is one)"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        study = study_named(options["slug"])
        panel = chosen_panel(study, options["panel"])
        run = current_run(study, panel, options["screening"] or study.design.screening)
        if run is None or run.job is None:
            raise UserError(f"Study '{study}' has no {panel} votes yet.")
        wait_for([run.job], "Analysing")
        shutil.copytree(run.folder, options["out"], dirs_exist_ok=True)
        self.say(f"The results of the {panel} panel are in {options['out']}")
