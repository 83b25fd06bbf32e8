"""Life models and durations, with their formulas. The engines draw from them with code of their own."""
