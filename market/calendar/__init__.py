"""Trading Days, Settlement Periods, Business Days and deadlines."""
