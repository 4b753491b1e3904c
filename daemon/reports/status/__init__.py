"""How the site stands now. Nothing here reads more as its history grows."""
