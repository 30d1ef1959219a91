from experiments.models.footage import *
from experiments.models.stimuli import *
from experiments.models.studies import *
