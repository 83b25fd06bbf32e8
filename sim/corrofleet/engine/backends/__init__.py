"""The two engines, compiled and SimPy. They only keep time and queues."""
