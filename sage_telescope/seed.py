"""The seed of the run. :mod:`.modular.randomness` draws from it, and an ``InternalError`` states it."""

import os
import secrets
from contextvars import ContextVar

VARIABLE = "SAGE_TELESCOPE_SEED"

current = ContextVar("seed", default=os.environ.get(VARIABLE) or secrets.token_hex(12))
