"""`tieline demo`: an invented market, one Trading Day in its life, and the telling of it."""
