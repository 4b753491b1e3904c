"""The files that `tieline price` is given, and the periods that they hold."""
