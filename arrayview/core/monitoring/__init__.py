"""From continuous data to a bulletin (Schweitzer et al. 2002, sections 9.5 and 9.9)."""
