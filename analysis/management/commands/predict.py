from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from qoelab.commands import LabCommand
from qoelab.errors import UserError


class Command(LabCommand):
    help = "Apply a saved or published model, and print its predictions as CSV."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("model", metavar="MODEL", help="a file from `fit`, or a published model such as sstm")
        add(
            "input",
            type=Path,
            metavar="FILE",
            help="like segments.csv or traces.csv, or its folder",
        )
        add("--quality", default="", metavar="COLUMN", help="for a published model (default: ssim)")
        add("--out", type=Path, metavar="FILE", help="(default: standard output)")

    def handle(self, *args: Any, **options: Any) -> None:
        from analysis.csvfile import write_csv
        from analysis.fitting.work import predict, published_model
        from analysis.predictors.base import Predictor

        name, out = options["model"], options["out"]
        if Path(name).is_file() or Path(name).suffix or Path(name).name != name:
            model = Predictor.load(name)
            if options["quality"].lower() not in ("", *model.columns()):
                raise UserError(f"A saved model keeps its inputs. {model.describe()}")
        else:
            model = published_model(name, options["quality"])
        predictions = predict(model, options["input"])
        for warning in predictions.warnings:
            self.note(f"Warning: {warning}")
        if not out:
            self.say(predictions.csv().rstrip("\n"))
            return
        file = out / "predictions.csv" if out.is_dir() else out
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            write_csv(predictions.table, file)
        except OSError as error:
            raise UserError(f"Cannot write {file}: {error.strerror}.") from error
        self.say(f"The predictions are in {file}")
