"""k-means, by the semidefinite relaxation of Peng and Wei."""
