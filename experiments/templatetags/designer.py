from typing import Any

from django import template

from experiments.design.advice import duration_text
from experiments.designer.actions import actions_context
from experiments.models import Study

register = template.Library()
register.filter("duration", duration_text)


@register.inclusion_tag("lab/designer/actions.html", takes_context=True)
def study_actions(context: template.RequestContext, study: Study) -> dict[str, Any]:
    return actions_context(context.request, study) | {"step": context.get("step")}
