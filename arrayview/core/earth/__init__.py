"""Events and the phases that Earth models predict for them."""
