"""The steps of reading a travel table: opening it, finding its layout, and matching its names."""
