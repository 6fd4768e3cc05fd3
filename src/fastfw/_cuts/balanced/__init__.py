"""The least cut that keeps a balance."""
