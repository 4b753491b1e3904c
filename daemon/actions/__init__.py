"""What changes a site from outside the pass: making it, starting it, deciding and copying it."""
