"""Problems whose entries are in mixed units: finding the units, and solving in them."""
