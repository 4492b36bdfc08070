"""How many cores this process may use. It imports nothing slow, so that a command can ask first."""

import os

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
