"""The participant's language. ratings/locale holds the catalogues."""

from django.http import HttpRequest
from django.utils import translation

from experiments.design.schema import Design


def translated(text: str) -> str:
    """A text of a study file or a scale in the active language, if it is one that we supplied."""
    return translation.gettext(text) if text else text


def texts_of(design: Design) -> dict[str, str]:
    return {name: translated(text) for name, text in design.texts}


def language_for(request: HttpRequest, design: Design) -> str:
    if design.remote.language == "browser":
        return translation.get_language_from_request(request)
    return design.remote.language
