from typing import Any

from django.core.management import CommandParser

from qoelab.accounts import add_user, new_password
from qoelab.commands import LabCommand


class Command(LabCommand):
    help = "Add an experimenter's account and print its password. `changepassword` changes it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")

    def handle(self, *args: Any, **options: Any) -> None:
        password = new_password()
        user = add_user(options["name"], password)
        self.say(f"Username: {user.username}\nPassword: {password}")
