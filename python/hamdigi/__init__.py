"""Amateur radio digital modes for GNU Radio."""

from .hamdigi_python import *  # noqa: F401, F403
from .messages import event_printer, message_source  # noqa: F401
from .ptt import rigctld_ptt  # noqa: F401
