"""What every Python peer shares: one job in, timed results out."""

import json
import sys
import time


def timed(label, work):
    """The values of `work` and its least time over two seconds, and at least three runs."""
    times = []
    while len(times) < 3 or sum(times) < 2:
        start = time.perf_counter()
        values = work()
        times.append(time.perf_counter() - start)
    return {"label": label, "seconds": min(times), "values": list(values)}


def serve(*workloads):
    job = json.load(sys.stdin)
    workload = {function.__name__: function for function in workloads}[job["workload"]]
    json.dump(list(workload(job)), sys.stdout)
