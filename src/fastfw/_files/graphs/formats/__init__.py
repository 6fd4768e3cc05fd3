"""The formats that say what they are, by a mark or by a header that counts the rest."""
