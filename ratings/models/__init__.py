from ratings.models.sessions import *
from ratings.models.trials import *
