"""Every use of Numba's private interfaces."""
