"""One set of rules and two engines that schedule them.

`plan` and `layout` turn a scenario and a policy into the arrays of `state`. The rules (`jobs`, `visits`,
`replication` and the files they call) change those arrays and say when the next thing is due. `compiled`
and `processes` only keep time and queues.
"""
