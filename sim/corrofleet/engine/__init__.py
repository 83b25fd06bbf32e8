"""One set of rules, and two engines that schedule them.

`build` turns a scenario and a policy into the arrays of `state`. The `rules` change those arrays and say when the
next thing is due. The two `backends` only keep time and queues.
"""
