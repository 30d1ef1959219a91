from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from analysis.readers import read_ratings
from analysis.reports.folder import write_report
from analysis.reports.ratings import ratings_report
from analysis.stats.screening import METHODS
from qoelab.commands import LabCommand


class Command(LabCommand):
    help = "Write results and a report for a ratings file."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--out", type=Path, required=True, metavar="DIR")
        parser.add_argument("--screening", choices=METHODS, default="p913")
        parser.add_argument("--tables-only", action="store_true", help="skip the report")

    def handle(self, *args: Any, **options: Any) -> None:
        file = options["file"]
        report = ratings_report(
            read_ratings(file),
            file.name,
            options["screening"],
            {"file": file.name},
            options["tables_only"],
        )
        write_report(report, options["out"])
        self.say(f"The results are in {options['out']}")
