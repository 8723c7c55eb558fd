"""What the editors change, mistakes and all."""
