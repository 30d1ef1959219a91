"""Settings, the command line, accounts and jobs: what every other package stands on."""

__version__ = "0.1.0"
