"""Trading Data: the Schedule 3 and 4 forms, decisions on them, and Gate Closure."""
