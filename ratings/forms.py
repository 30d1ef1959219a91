from typing import Any

from django import forms
from django.core.validators import RegexValidator

from experiments.models import new_token


class ConsentForm(forms.Form):
    enrolment_key = forms.RegexField(
        r"^[0-9a-f]{32}\Z", initial=new_token, widget=forms.HiddenInput
    )
    participant_id = forms.CharField(max_length=100, required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, needs_tester_number: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if needs_tester_number:
            self.fields["participant_id"] = forms.CharField(
                label="Your tester number",
                max_length=100,
                validators=[RegexValidator(r"[0-9]\Z", "A tester number ends with a digit.")],
                widget=forms.TextInput({"autocomplete": "off"}),
            )
