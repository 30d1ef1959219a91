from experiments.models.footage import Clip, Source
from experiments.models.stimuli import Cut, Stimulus
from experiments.models.studies import Membership, Study, new_token

__all__ = ["Clip", "Cut", "Membership", "Source", "Stimulus", "Study", "new_token"]
