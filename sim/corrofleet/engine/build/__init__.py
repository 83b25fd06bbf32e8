"""A scenario under one policy, turned into the arrays that the rules work on."""
