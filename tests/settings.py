"""The product's settings, on a home that lasts for one test run."""

import atexit
import os
import shutil
import tempfile

_home = tempfile.mkdtemp(prefix="qoelab-test-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in ("DATABASE_URL", "QOELAB_BROKER_URL", "QOELAB_URL"):
    os.environ.pop(_name, None)
os.environ["QOELAB_HOME"] = _home
# The tests run side by side, and already use every core.
os.environ["OMP_NUM_THREADS"] = "1"

from qoelab.settings import *  # noqa: E402, F403
from qoelab.settings import DATABASES  # noqa: E402

# A file, so that threads share it as they do in the product.
DATABASES["default"]["TEST"] = {"NAME": f"{_home}/test.sqlite3"}
if os.environ.get("QOELAB_TEST_DATABASE") == "postgresql":
    # conftest.py starts the server and fills in its port.
    _postgres = {"NAME": "postgres", "USER": "qoelab", "HOST": "127.0.0.1"}
    DATABASES["default"] = _postgres | {"ENGINE": "django.db.backends.postgresql"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
