import gc
import os

from hypothesis import settings

# The workers inherit this. Side by side, their BLAS threads would fight for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Dozens of servers, kernels and workers import the same modules. Let them compile those once.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# With Panel loaded, each of Python's frequent collections has much to go through.
gc.set_threshold(50_000)

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=25)
settings.load_profile("seeded")
