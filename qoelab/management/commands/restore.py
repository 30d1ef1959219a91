from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from qoelab.backup.restoring import restore
from qoelab.commands import LabCommand
from qoelab.database import open_database
from qoelab.progress import progress_bar


class Command(LabCommand):
    help = "Restore a backup into an empty lab, on SQLite or on PostgreSQL."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        with open_database(), progress_bar("Restoring") as progress:
            manifest = restore(options["file"], progress)
        self.say(f"Restored the lab as it stood at {manifest['made_at'][:19]} UTC.")
