from analysis.models.datasets import *
from analysis.models.fits import *
from analysis.models.runs import *
