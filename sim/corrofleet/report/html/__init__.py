"""The report, and answers in a notebook."""
