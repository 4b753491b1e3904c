"""Released functions and classes that Tieline itself no longer uses. `moved.py` leads here."""
