"""HiGHS, silent and on the calling thread alone.

Left to itself, it starts a pool of threads for each thread that calls it, whatever `workers` says.
"""

import highspy


def new_highs(**options: object) -> highspy.Highs:
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(option, value)
    return highs


def run_highs(highs: highspy.Highs) -> None:
    """Solve the model, on this thread's existing pool of threads if it has one.

    If the caller's program has given this thread a pool already, HiGHS runs on that one or not at all.
    """
    if highs.run() == highspy.HighsStatus.kError:
        highs.setOptionValue("threads", 0)
        highs.run()
