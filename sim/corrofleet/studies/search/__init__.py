"""The search for the best policy: what it may change, how it tries a change, and how it steers."""
