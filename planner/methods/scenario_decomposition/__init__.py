"""Two stages, with amounts today and whole numbers later, taken apart by scenario."""
