from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from experiments import fit
from experiments.building import queue_missing_clips, register_study
from experiments.design import studyfile
from experiments.models import Study
from qoelab.address import absolute_url
from qoelab.commands import LabCommand
from qoelab.jobs.waiting import wait_for
from qoelab.text import count


class Command(LabCommand):
    help = "Register and encode a study, and print its participant link. Resumes where it stopped."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("study", type=Path, metavar="STUDY.yaml")

    def handle(self, *args: Any, **options: Any) -> None:
        design = studyfile.load(options["study"])
        before = Study.objects.filter(slug=design.name).first()
        self.note(f"Reading {count(len(design.sources), 'source')}")
        study = register_study(design)
        if before and before.fingerprint != study.fingerprint:
            self.note(f"This design replaces the earlier '{study}' and any simulated panel it had.")
        jobs = queue_missing_clips(study)
        wait_for(jobs, f"Encoding {count(len(jobs), 'clip')}")
        for warning in fit.study_warnings(study):
            self.note(f"Warning: {warning}")
        self.say(
            f"Built '{study}': {count(study.stimuli.count(), 'stimulus', 'stimuli')} from "
            f"{count(study.clips().count(), 'clip')}, {len(jobs)} encoded now.\n"
            f"Participant link: {absolute_url(study.participant_path)}"
        )
