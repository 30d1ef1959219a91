"""A study's way from draft to closed."""

from django.db import IntegrityError, transaction

from experiments.design.schema import Design
from experiments.models import Membership, Study
from qoelab.errors import UserError
from qoelab.models import User


def create_draft(design: Design, owner: User) -> Study:
    try:
        with transaction.atomic():
            study = Study.objects.create(
                slug=design.name, design_json=design.model_dump_json(), status=Study.Status.DRAFT
            )
            Membership.objects.create(study=study, user=owner, role=Membership.Role.OWNER)
    except IntegrityError as error:
        raise UserError(f"The name '{design.name}' is taken. Choose another.") from error
    return study
