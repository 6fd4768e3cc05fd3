"""Bounds from a multicommodity flow, whose sources share their flows in cells."""
