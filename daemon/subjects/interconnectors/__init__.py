"""Both interconnectors, day by day: NTC, nominations, allocation and curtailment."""
