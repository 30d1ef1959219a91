import os
import sys

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "qoelab.settings")
application = get_wsgi_application()
# A vote waits this long for the interpreter after each query, while another thread draws a page.
sys.setswitchinterval(0.001)
