"""HiGHS keeps to the thread that calls it."""

import subprocess
import sys

SCRIPT = """
import sys, highspy
from evenward.highs import new_highs, run_highs
if sys.argv[1:]:
    theirs = highspy.Highs()
    theirs.silent()
    theirs.setOptionValue("threads", 3)
    theirs.maximize(theirs.addVariable(0, 1))
ours = new_highs()
ours.addCol(-1, 0, 5, 0, [], [])
run_highs(ours)
print(ours.getOptions().threads, ours.getSolution().col_value[0])
"""


def test_one_thread_is_asked_for_unless_the_callers_program_has_a_pool():
    for more, printed in (([], "1 5.0\n"), (["pool"], "0 5.0\n")):
        assert (
            subprocess.run([sys.executable, "-c", SCRIPT, *more], capture_output=True, text=True).stdout
            == printed
        )
