"""An answerer's process. Its arguments are the numbers of the two sockets that it has inherited."""

import gc
import os
import pickle
import signal
import socket
import sys
from contextlib import suppress

from ..logs import json_logs
from .answerer import Answerer

# A full collection would walk every imported module, in the middle of some query.
gc.freeze()
# While the thread derives something, the loop waits no longer than this for the interpreter.
sys.setswitchinterval(0.0005)
# A service manager signals all processes at once, and the gateway must first have its connections back.
signal.signal(signal.SIGTERM, signal.SIG_IGN)
stream, lending = (socket.socket(fileno=int(number)) for number in sys.argv[1:])
# The gateway may end at any time.
with suppress(EOFError, ConnectionError):
    orders = pickle.load(stream.makefile("rb"))
    with json_logs(orders.settings.log_level):
        Answerer(orders, stream, lending).run()
# The thread may be in the middle of a kernel.
os._exit(0)
