"""Most tests judge in their own process, so it is tuned as a grading process is."""

import gc
import os

from harness._course.scheduling.starting import _KEEP_PAGES, _ONE_THREAD

os.environ.update(_ONE_THREAD | _KEEP_PAGES)  # for the processes that xdist is about to start


def pytest_collection_finish():
    gc.freeze()
    gc.set_threshold(20_000)
