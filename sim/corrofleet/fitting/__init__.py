"""From measurements to the parameters of a model."""
