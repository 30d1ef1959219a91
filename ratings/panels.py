from django.db.models import Count, Max

from experiments.models import Study
from ratings.models import Panel, Rating


def panels_of(study: Study) -> list[Panel]:
    """The panels that have a session, the real one first."""
    return [panel for panel in Panel if study.sessions.filter(panel=panel).exists()]


def chosen_panel(study: Study, wanted: str | None) -> Panel:
    """The panel asked for. By default the real one, unless only a simulated one exists."""
    if wanted is not None and wanted in Panel.values:
        return Panel(wanted)
    return next(iter(panels_of(study)), Panel.REAL)


def votes_version(study: Study, panel: str) -> str:
    """Text that changes whenever the panel's ratings table does; empty if it has no vote."""
    votes = Rating.objects.filter(
        attempt__trial__session__study=study, attempt__trial__session__panel=panel
    ).aggregate(votes=Count("pk"), ended=Count("attempt__stopped_at"), last=Max("pk"))
    return "{votes}-{ended}-{last}".format(**votes) if votes["votes"] else ""
