from qoelab.settings import *  # noqa: F403

ROOT_URLCONF = "benchmarks.bare_urls"
